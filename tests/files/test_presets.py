import pytest

from huecli.checks import CHECKS
from huecli.errors import UsageError
from huecli.files import presets
from huecli.settings import SECTIONS

TEXT = "# café\nregularize:\n  lambda: 1e-5  # small\n  method: tv\n"


@pytest.fixture
def resolve(tmp_path):
    def call(content, command="regularize", **overrides):
        path = tmp_path / "mine.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return presets.resolve(SECTIONS[command], path, overrides)

    return call


def test_default_has_every_key():
    assert {c: set(keys) for c, keys in presets.load("default").items()} == {
        c: set(section.key_names) for c, section in SECTIONS.items()
    }
    assert {key for each in SECTIONS.values() for key in each.key_names} == {"method", *CHECKS}


def test_flags_beat_the_preset_which_beats_default(resolve):
    settings = resolve(TEXT + "  tau: 5\n", tau=7)
    assert (settings.tau, settings.lambda_, settings.gamma) == (7, 1e-5, 25)


def test_a_method_gets_its_own_keys_only_and_cannot_change_them(resolve):
    settings = resolve(TEXT, method="auto")
    assert (settings.noise, hasattr(settings, "lambda_")) == ("auto", False)
    with pytest.raises(AttributeError):
        settings.noise = 3


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_windows_editors(resolve, encoding, newline):
    assert resolve(TEXT.replace("\n", newline).encode(encoding)).lambda_ == 1e-5


def test_a_code_page_that_is_not_western(resolve):
    assert resolve(TEXT.replace("café", "Ђѓ цвет…").encode("cp1251")).lambda_ == 1e-5


def test_empty_parts_lists_and_aliases(resolve):
    assert (
        resolve("")
        == resolve("regularize:\n")
        == presets.resolve(SECTIONS["regularize"], "default", {})
    )
    assert resolve("specify:\n  weights: [1, 2, 1e0]", "specify").weights == (1, 2, 1)
    settings = resolve(
        "specify: &all\n  saturation: 2\n  seed: 1\nregularize:\n  <<: *all\n  seed: 3\n"
    )
    assert (settings.saturation, settings.seed) == (2, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("regularize:\n  lamda: 1", "line 2: .*'lamda'; did you mean 'lambda'"),
        ("regularise:\n  lambda: 1", "line 1: .*did you mean 'regularize'"),
        ("lambda: 1", "line 1: .*indent it under a command"),
        ("regularize:\n  iterations: 2.5", "line 2: iterations must be a whole number"),
        ("regularize:\n  gamma: true", "gamma must be a number"),
        ("regularize:\n  gamma: [1]", "gamma must be a number"),
        ("regularize:\n  gamma:", "gamma must be a number"),
        ("regularize:\n  gamma: -1", "gamma must be a number from 0"),
        ("regularize:\n  gamma: nan", "gamma must be a number"),
        ("regularize:\n  method: candidates", "method must be auto or tv"),
        ("colorize-scribbles:\n  tau: 125", "colorize-scribbles: sigma \\* tau .* unstable"),
        ("regularize:\n  lambda: 0,5", "line 2: .*not a comma"),
        ("regularize:\n\tlambda: 1", "line 2: .*tab"),
        ("regularize:\n  seed: 1\n  seed: 2", "line 3: duplicate key 'seed', also on line 2"),
        ("regularize:\n  seed: 1\nregularize:\n  gamma: 2", "line 3: duplicate key"),
        ("- 1", "line 1: expected"),
        ("regularize: {", "not valid YAML"),
        ('regularize:\n  seed: "\\U99999999"', "line 2: not valid YAML"),
        ("regularize: &a\n  <<: *a", "contains itself"),
        pytest.param("[" * 100_000, "nested", id="deep"),
        pytest.param("a: &a [1]\nb: [" + "*a," * 100 + "]", "aliased", id="aliases"),
        pytest.param("#" * 1_000_001, "limit of 1 MB", id="large"),
        ("\x89PNG\0\0", "not a text file"),
    ],
)
def test_errors_name_the_file_and_the_cause(resolve, text, message):
    with pytest.raises(UsageError, match=rf"mine\.yaml.*{message}"):
        resolve(text)
