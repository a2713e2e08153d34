"""Work that the page does not wait for."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress

from huecli.hub.models import SEGMENTER, HasModel, Model
from huecli.runtime.threads import once

GRACE = 0.5  # seconds for which the segmenter is waited for, which is enough if it is on disk


class WarmUp:
    """Does one picture's steps after another on a thread, and drops them for a newer picture's."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._steps: Iterator[Callable[[], object]] = iter(())
        self._is_running = False

    def start(self, steps: Iterator[Callable[[], object]]) -> None:
        with self._lock:
            self._steps = steps
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        while True:
            with self._lock:
                step = next(self._steps, None)
                if step is None:
                    self._is_running = False
                    return
            with suppress(Exception):  # the user's own action would meet it too, and tell
                step()


class Models:
    """Decides once whether the run has each model. The segmenter is downloaded meanwhile."""

    def __init__(self, has_model: HasModel) -> None:
        self._has = once(has_model)
        self._decide = has_model
        self._segmenter = once(self._seek_segmenter)

    def _seek_segmenter(self) -> Future[bool]:
        future = Future[bool]()

        def seek() -> None:
            try:
                future.set_result(self._decide(SEGMENTER))
            except Exception as error:
                future.set_exception(error)

        thread = threading.Thread(target=seek, daemon=True)
        thread.start()
        thread.join(GRACE)
        return future

    def has_now(self, model: Model) -> bool:
        """Tell whether a model can be used. While the segmenter is on its way, it cannot."""
        if model is not SEGMENTER:
            return self._has(model)
        return self._segmenter().done() and self._segmenter().result()

    @property
    def notes(self) -> list[str]:
        """What the page should say while selecting does without the segmenter."""
        if not self._segmenter().done():
            return ["things are selected less exactly until the segmenter is downloaded"]
        if not self._segmenter().result():
            advice = f"'{SEGMENTER.fetched_by}' fetches it"
            return [f"things are selected less exactly without the segmenter; {advice}"]
        return []
