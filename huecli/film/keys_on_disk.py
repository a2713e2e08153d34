"""A shot's keys, of which there may be too many to hold."""

from collections.abc import Iterator, Mapping, MutableMapping

from huecli.core.film.carrying.shot import Key
from huecli.core.imaging.arrays import Planes


class KeysOnDisk(Mapping[int, Key]):
    """Keys by their frames, read when they are looked up."""

    def __init__(self, arrays: MutableMapping[str, Planes]) -> None:
        self._arrays = arrays
        self._frames: dict[int, int] = {}  # by index

    def add(self, frame: int, key: Key) -> None:
        """Keep the key of a frame."""
        self._frames[frame] = frame
        for field, planes in zip(Key._fields, key, strict=True):
            self._arrays[f"{field}-{frame}"] = planes

    def among(self, numbers: range) -> "KeysOnDisk":
        """Return those on these frames, counted from the first."""
        some = KeysOnDisk(self._arrays)
        some._frames = {n - numbers.start: n for n in sorted(self._frames) if n in numbers}
        return some

    def __getitem__(self, index: int) -> Key:
        return Key(*(self._arrays[f"{field}-{self._frames[index]}"] for field in Key._fields))

    def __iter__(self) -> Iterator[int]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)
