"""Read a picture's layers, and keep their files up to date without losing anyone's work."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from huecli.commands.roles import RETOUCH, SCRIBBLES, Role
from huecli.core.color.retouch import retouching_for
from huecli.core.imaging.arrays import Pixels, alpha_of
from huecli.core.marks.reading import find_marks, is_layer
from huecli.errors import EmptyLayer, FileError, InputError
from huecli.files.formats.png import SIGNATURE
from huecli.files.origin import Origin
from huecli.files.reading import Picture, read_picture
from huecli.files.replacing import remove_partial_files
from huecli.files.writing import suffix_of, write_bytes
from huecli.paint import disk, display
from huecli.paint.canvas import Canvas, SparseLayer
from huecli.paint.disk import Conflict, contents_of
from huecli.paint.picture_files import NOUNS, PictureFiles, layer_beside, require_separate_files
from huecli.paint.region_file import RegionFile
from huecli.paint.repaint import main_colors
from huecli.paint.scan import Scan
from huecli.paint.shaping import RegionMaker
from huecli.paint.strokes import Stroke

Reader = Callable[[Pixels], tuple[Pixels, list[str]]]
"""Makes a file's pixels an RGBA layer as the commands do, with notes."""

Ground = Callable[[], Pixels | None]
"""Gives the picture, if the soft brush is to follow its light."""

_drawing = threading.Lock()


def _has_paint(picture: Picture) -> bool:
    alpha = alpha_of(picture.pixels)
    return alpha is None or bool(alpha.any())


@lru_cache(len(NOUNS))
def _canvas(layer: "LayerFile") -> Canvas:
    """Only the layers in use are held at full size. Others are painted afresh from strokes."""
    return Canvas(layer.base, layer.ground())


class LayerFile:
    """One layer of one picture in one tab: what it found, and its strokes on that.

    Only a transparent PNG layer is ever replaced. Any other file, such as a painted copy, is read,
    and the work goes on in a layer beside it, where the next run finds it.
    """

    def __init__(self, subject: PictureFiles, role: Role, scan: Scan, read: Reader) -> None:
        options, named = subject.job.options, subject.layers[role]
        pictures, image = scan.pictures, scan.pixels
        self.path, self._run, self._role = named, options.run, role
        self.ground: Ground = lambda: None
        found: Picture | None = None
        while (contents := contents_of(self.path)) is not None:
            origin, limits = Origin(self.path, contents), (options.max_pixels, options.white_level)
            found = read_picture(origin, *limits).placed_on(pictures.main)
            is_png = contents.startswith(SIGNATURE) and suffix_of(self.path) == ".png"
            if is_png and is_layer(found.pixels, image):
                break
            is_default = named == layer_beside(subject.job.input.path, role)
            if role is RETOUCH and is_default and not is_layer(found.pixels, image):
                found = None  # a retouched copy that happens to have the name
            self.path = layer_beside(self.path, role)
        self.base, self.notes = SparseLayer.empty(image.shape[:2]), [*found.notes] if found else []
        if found and _has_paint(found):
            profile = found.metadata.profile if contents else pictures.profile
            try:
                layer, doubts = read(found.in_profile(profile))
            except InputError as error:
                if not (isinstance(error, EmptyLayer) and is_layer(found.pixels, image)):
                    raise FileError(found.name, error.cause) from None
                self.notes.append(f"{found.name}: {error.cause}")
            else:
                self.base = SparseLayer.of(layer, image.shape[:2], profile)
                self.notes += [f"{found.name}: {doubt}" for doubt in doubts]
        if self.path != named:
            self.notes.append(
                f"{named}: left as it is, since it is no transparent PNG layer; {self.path} "
                f"{'holds' if contents else 'will hold'} the {NOUNS[role]}"
            )
        self.holder = found.name if found and len(self.base.where) else None
        """The file that gives this layer to a command, or None while it is empty."""
        self._saved, self._seen = self.base, contents
        self._drawn: tuple[Sequence[Stroke], SparseLayer] = (), self.base
        self._newest: tuple[int, Sequence[Stroke]] = 0, ()
        self._written = 0
        self._arrivals = threading.Lock()

    @property
    def colors(self) -> list[str]:
        """The main colors of the marks as they were last saved, in sRGB. Retouching has blends."""
        if self._role is RETOUCH or not len(self._saved.where):
            return []
        values = np.array(display.in_srgb(self._saved.values[None], self._saved.profile))[0]
        return [f"#{bytes(color).hex()}" for color in main_colors(values)]

    def with_strokes(self, strokes: Sequence[Stroke]) -> SparseLayer:
        """Return the layer with these strokes. It is the same object until a pixel changes."""
        with _drawing:
            if strokes != self._drawn[0]:
                old, new = self._drawn[1], _canvas(self).layer(strokes)
                self._drawn = strokes, old if new.equals(old) else new
            return self._drawn[1]

    def has_newer(self, revision: int, strokes: Sequence[Stroke]) -> bool:
        """Tell whether the page has sent other strokes since this revision."""
        newest = self._newest
        return newest[0] > revision and newest[1] != strokes

    def check(self) -> None:
        """Raise Conflict if the file is not as this tab last read or wrote it."""
        with disk.lock:
            if contents_of(self.path) != self._seen:
                raise Conflict(f"{self.path} was changed by another program or tab")

    def save(self, revision: int, strokes: Sequence[Stroke], replace: bool = False) -> None:
        """Return once the file holds this revision or a later one, whichever came first."""
        with self._arrivals:
            if revision > self._newest[0]:
                self._newest = revision, strokes
        with disk.lock:
            if revision <= self._written:
                return
            revision, strokes = self._newest
            layer = self.with_strokes(strokes)
            if layer is self._saved and not replace:  # as when the eraser meets only the other one
                return self.check()
            contents = layer.png()
            if not replace:
                self.check()
            write_bytes(self.path, contents, self._run)
            if not self._written:
                remove_partial_files([self.path])
            self._saved, self._seen, self._written = layer, contents, revision
            self.holder = self.path if len(layer.where) else None


class Draft:
    """The marks, the retouching and the regions of one picture in one tab."""

    def __init__(
        self, index: int, subject: PictureFiles, scan: Scan, seed: int, ground: Ground
    ) -> None:
        readers: dict[Role, Reader] = {
            SCRIBBLES: partial(find_marks, picture=scan.pixels, seed=seed),
            RETOUCH: partial(retouching_for, shape=scan.shape),
        }
        self.index = index
        self.subject = subject
        self.shape = scan.shape
        self.layers = {role: LayerFile(subject, role, scan, readers[role]) for role in readers}
        self.layers[RETOUCH].ground = ground
        self.regions = RegionFile(subject.regions, scan.photograph, subject.job.options.run)
        self.maker = RegionMaker(scan.shape, scan.pictures.profile, self.regions.found)
        self.notes = [note for layer in self.layers.values() for note in layer.notes]
        self.notes += self.regions.notes
        paths = {role: layer.path for role, layer in self.layers.items()}
        require_separate_files([subject._replace(layers=paths, regions=self.regions.path)])

    def check(self) -> None:
        """Raise Conflict if one of its files is not as this tab last read or wrote it."""
        for layer in self.layers.values():
            layer.check()
        self.regions.check()
