import json

import pytest

from tests.support import gray_of, sample, save, scaled


@pytest.mark.backbone
def test_a_batch_that_is_resumed_with_the_backbone_has_it_throughout(cli, tmp_path, monkeypatch):
    def statuses(ending):
        return [json.loads(line)["status"] for line in ending.out.splitlines()]

    for name in "ab":
        save(tmp_path / f"in/{name}.png", gray_of(scaled(sample("coffee"), 30, 20)))
    line = "colorize in --skip-existing --jobs 1 --json -o out"
    with monkeypatch.context() as patch:
        patch.setenv("HUECLI_WITHOUT", "dinov2-small")
        cli("colorize in/a.png -o out/a.png")
    ending = cli(line)
    assert statuses(ending) == ["ok", "ok"]
    assert "made without dinov2-small are made again: 1" in ending.err
    assert (tmp_path / "out/a.png").read_bytes() == (tmp_path / "out/b.png").read_bytes()
    (tmp_path / "out/b.png").unlink()
    assert statuses(cli(line)) == ["skipped", "ok"]
