"""A plug-in for `make test-wine`. Under Wine, a worker takes seconds to start."""

import pytest

from huecli.batch import workers


@pytest.fixture(autouse=True)
def batches_in_process(request, monkeypatch):
    """Leave real workers to the tests that are marked `isolated`, and to real processes."""
    if not request.node.get_closest_marker("isolated"):
        monkeypatch.setattr(workers, "_ISOLATES_SEVERAL", False)
