"""Read a picture's file of regions, and keep it up to date without losing anyone's work."""

import os
import threading
from collections.abc import Sequence

from huecli.core.regions.region import Region
from huecli.errors import FileError
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import StoredRegions, read_regions
from huecli.files.origin import Origin
from huecli.files.replacing import remove_partial_files
from huecli.files.writing import suffix_of
from huecli.paint.disk import Conflict, stamp_of
from huecli.paint.display import hex_of
from huecli.paint.picture_files import regions_beside
from huecli.paint.preview import Preview

_writing = threading.RLock()  # for all tabs. Strokes have their own lock, and do not wait for this.


def _may_replace(path: str, stored: StoredRegions) -> bool:
    return suffix_of(path) == ".ora" and not stored.is_foreign


class RegionFile:
    """The regions of one picture in one tab.

    A file that an editor has made or changed is read, and never written. The work goes on in a
    file beside it, where the next run finds it.
    """

    def __init__(self, named: str, photograph: Photograph, run: str) -> None:
        self.path = named
        self.found: Sequence[Region] = ()
        self.notes: list[str] = []
        self.holder: str | None = None
        """The file that gives the regions to a command, or None while there are none."""
        self._run = run
        self._written = 0
        self._seen = stamp_of(self.path)  # the file can be large, so its bytes are not compared
        while self._seen:
            stored = read_regions(Origin(self.path), photograph)
            self.found = stored.regions
            self.notes = list(stored.notes)
            self.holder = self.path if stored.regions else None
            if _may_replace(self.path, stored):
                break
            self.path = regions_beside(self.path)
            self._seen = stamp_of(self.path)
        self._profile = photograph.metadata.profile
        self.colors = self._colors_of(self.found)
        """The name and the color of each region, as they were last saved."""
        if self.path != named:
            self.notes.append(self._editor_note(named))

    def _colors_of(self, regions: Sequence[Region]) -> list[tuple[str, str]]:
        return [(region.name, hex_of(region.color, self._profile)) for region in regions]

    def _editor_note(self, named: str) -> str:
        left = f"{named}: left as it is, since an editor has saved it or it holds more than regions"
        if not self._seen:
            return f"{left}; {self.path} will hold the regions"
        if os.path.getmtime(named) > os.path.getmtime(self.path):
            return f"{left}; it is newer than {self.path}, which is shown, so delete that to use it"
        return f"{left}; {self.path} holds the regions"

    def check(self) -> None:
        """Raise Conflict if the file is not as this tab last read or wrote it."""
        with _writing:
            if stamp_of(self.path) != self._seen:
                raise Conflict(f"{self.path} was changed by another program or tab")

    def _step_aside(self, photograph: Photograph) -> None:
        """Go on beside a file that has become damaged or an editor's since it was read."""
        while os.path.exists(self.path):
            try:
                stored = read_regions(Origin(self.path), photograph)
                if _may_replace(self.path, stored):
                    return
            except FileError:
                pass
            self.path = regions_beside(self.path)

    def save(
        self, revision: int, regions: Sequence[Region], preview: Preview, replace: bool
    ) -> None:
        """Write the regions, unless a later revision came first."""
        with _writing:
            if revision <= self._written:
                return
            if replace:
                self._step_aside(preview.scan.photograph)
            else:
                self.check()
            preview.writer.write(self.path, regions, self._run)
            if not self._written:
                remove_partial_files([self.path])
            self._seen = stamp_of(self.path)
            self._written = revision
            self.holder = self.path if regions else None
            self.colors = self._colors_of(regions)
