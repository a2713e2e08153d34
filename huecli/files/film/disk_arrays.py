"""Keep arrays in a temporary file, so that memory does not grow with a film's length."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from math import prod
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.errors import FileError, reason


class _Slot(NamedTuple):
    start: int
    shape: Shape
    kind: "np.dtype[Any]"


class DiskArrays(MutableMapping[Any, Planes]):
    """Arrays by name. The room of one that is removed goes to the next of its size."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._end = file, 0
        self._slots: dict[Any, _Slot] = {}
        self._free: dict[int, list[int]] = defaultdict(list)

    def __getitem__(self, name: Any) -> Planes:
        slot = self._slots[name]
        self._file.seek(slot.start)
        return np.fromfile(self._file, slot.kind, prod(slot.shape)).reshape(slot.shape)

    def __setitem__(self, name: Any, array: Planes) -> None:
        if name in self._slots:
            del self[name]
        if not (free := self._free[array.nbytes]):
            free.append(self._end)
            self._end += array.nbytes
        self._slots[name] = _Slot(free.pop(), array.shape, array.dtype)
        try:
            self._file.seek(self._slots[name].start)
            self._file.write(np.ascontiguousarray(array).data)
            self._file.flush()
        except OSError as error:
            cause = f"cannot hold a shot's working arrays: {reason(error)}; set TMPDIR to more room"
            raise FileError(tempfile.gettempdir(), cause) from None

    def __delitem__(self, name: Any) -> None:
        slot = self._slots.pop(name)
        self._free[prod(slot.shape) * slot.kind.itemsize].append(slot.start)

    def __contains__(self, name: object) -> bool:
        return name in self._slots

    def __iter__(self) -> Iterator[Any]:
        return iter(self._slots)

    def __len__(self) -> int:
        return len(self._slots)


@contextmanager
def disk_arrays() -> Iterator[DiskArrays]:
    """Yield an empty store. Its file has no name, so even a killed process leaves nothing."""
    with tempfile.TemporaryFile() as file:
        yield DiskArrays(file)
