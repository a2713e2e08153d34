"""Hand tasks to local workers or a cluster, and carry on when a worker dies."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial

from huecli.batch import cluster
from huecli.batch.job import Report, Task
from huecli.batch.workers import WorkerCrash, run_calls
from huecli.runtime.progress import Progress


def run_tasks(
    tasks: Sequence[Task], queue: deque[int], count: int, scheduler: str | None,
    deliver: Callable[[int, Report], None], progress: Progress,
) -> None:  # fmt: skip
    """Run the tasks whose positions are queued, so many at once, and deliver each as it ends.

    One whose worker died gets one more try, alone, since another may be to blame.
    """
    run: Callable[[deque[int], int], Generator[tuple[int, Report | WorkerCrash], None, None]]

    def attempt(queue: deque[int], count: int, last: bool) -> None:
        suspects = []
        with closing(run(queue, count)) as outcomes:
            for index, outcome in outcomes:
                if isinstance(outcome, Report):
                    deliver(index, outcome)
                elif last:
                    deliver(index, Report("failed", f"{tasks[index].name}: {outcome.cause}"))
                else:
                    suspects.append(index)
        for index in suspects:
            attempt(deque([index]), 1, last=True)

    with ExitStack() as stack:
        if scheduler:
            run = partial(stack.enter_context(cluster.connect(scheduler)).run_tasks, tasks)
        else:
            run = partial(run_calls, [task.call for task in tasks], report=progress)
        is_alone = len(queue) == 1
        while queue:
            attempt(queue, count, is_alone)
