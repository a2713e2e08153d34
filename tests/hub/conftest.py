import os

import pytest

from tests.hub.mock_hub import running_hub


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """A machine with an empty cache, whose hub is a mock that refuses at first."""
    for name in list(os.environ):
        is_setting = name.startswith(("HF_", "HUGGINGFACE_", "TRANSFORMERS_"))
        if is_setting or name == "HUECLI_MODEL" or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    with running_hub() as server:
        monkeypatch.setenv("HF_HOME", str(tmp_path / "hf"))
        monkeypatch.setenv("HF_ENDPOINT", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
