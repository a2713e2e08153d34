"""A plug-in for `make test-wine`. Under Wine, a worker takes seconds to start."""

import pytest

from huecli.batch import workers


def pytest_collection_modifyitems(items):
    """Skip the tests that start Dask's client, which would hang."""
    for item in items:
        uses_dask = "cluster" in item.name or "scheduler" in item.name
        if uses_dask and "extra" not in item.name:
            item.add_marker(pytest.mark.skip(reason="tests with a Dask cluster hang under Wine"))


@pytest.fixture(autouse=True)
def batches_in_process(request, monkeypatch):
    """Leave real workers to the tests that are marked `isolated`, and to real processes."""
    if not request.node.get_closest_marker("isolated"):
        monkeypatch.setattr(workers, "_ISOLATES_SEVERAL", False)
