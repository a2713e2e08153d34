import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice

import numpy as np
import pytest

from huecli.runtime import threads


@pytest.fixture(params=[1, 3], autouse=True)
def cores(request, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: request.param)
    return request.param


def test_a_pipeline_keeps_the_order_and_draws_only_a_few_ahead(cores):
    numbers = count()
    squares = threads.lazy_map(lambda n: n * n, threads.lazy_map(lambda n: n + 1, numbers))
    assert list(islice(squares, 5)) == [1, 4, 9, 16, 25]
    assert next(numbers) <= 5 + 2 * (cores + 1)


def test_an_error_comes_in_its_turn():
    results = threads.lazy_map(lambda n: 6 // n, [3, 2, 0, 1])
    assert list(islice(results, 2)) == [2, 3]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_work_within_work_stays_on_its_thread():
    def others(_):
        inner = threads.lazy_map(lambda _: threading.get_ident(), range(3))
        return set(inner) - {threading.get_ident()}

    assert not any(threads.lazy_map(others, range(20)))


def test_a_limit_lasts_until_its_last_user_ends():
    events = []
    limit = threads.SharedLimit(lambda: events.append("on") or (lambda: events.append("off")))
    first, second = limit(), limit()
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert events == ["on"]
    second.__exit__(None, None, None)
    assert events == ["on", "off"]


def test_reading_ahead_closes_its_source_and_passes_errors_on():
    ended = []

    def source():
        try:
            yield from (6 // n for n in [1, 2, 3, 6, 6, 6, 0])
        finally:
            ended.append(True)

    assert next(threads.read_ahead(source())) == 6
    assert ended == [True]
    with pytest.raises(ZeroDivisionError):
        list(threads.read_ahead(source()))


def test_any_thread_can_limit_blas():
    def counts():
        return [library.num_threads for library in threads._blas().lib_controllers]

    def limited():
        with threads.single_threaded_blas():
            return counts()

    before = counts()
    with ThreadPoolExecutor(1) as other:
        assert limited() == other.submit(limited).result() == [1] * len(before)
    assert counts() == before


@pytest.mark.parametrize(("most_bytes", "starts"), [(1000, [0]), (24, [0, 3])])
def test_what_is_wanted_twice_is_read_again_only_if_it_cannot_be_held(most_bytes, starts):
    def read(skipped):
        started.append(skipped)
        return iter(np.arange(9)[skipped:, None])

    started = []
    leading, trailing = threads.twice(read, most_bytes)
    assert [*map(int, np.ravel([*leading]))] == [int(next(trailing)[0]) for _ in range(9)]
    assert started == starts
