"""Lay out the results of `make demo` as the README's pictures: make figures"""

from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageOps

import huecli
from huecli.core.color.sheet import contact_sheet

SAMPLES, RESULTS, IMAGES = Path("sample_images"), Path("out"), Path("docs/images")


def panel(path: Path, marks: Path | None = None, size: tuple[int, int] = (300, 300)) -> np.ndarray:
    image = Image.open(path).convert("RGBA")
    if marks:
        image.alpha_composite(Image.open(marks))
    return np.asarray(ImageOps.fit(image.convert("RGB"), size))


def detail(path: Path) -> np.ndarray:
    """Return a piece at twice its size, where noise can be seen."""
    piece = Image.open(path).crop((150, 150, 300, 300))
    return np.asarray(piece.resize((300, 300), Image.Resampling.NEAREST))


def last_frame(path: Path) -> np.ndarray:
    with av.open(path) as video:
        *_, frame = video.decode(video=0)
        return np.asarray(ImageOps.fit(frame.to_image(), (300, 300), centering=(0, 0)))


def main() -> None:
    marks = SAMPLES / "camera_scribbles.png"
    panels = [
        ("gray, with no hints", panel(SAMPLES / "astronaut_gray.png")),
        ("black and white, with scribbles", panel(SAMPLES / "camera.png", marks)),
        ("a film, 23 frames after its key", last_frame(SAMPLES / "chelsea_pan.mp4")),
        ("color noise, magnified", detail(SAMPLES / "coffee_noisy.png")),
        ("colorize", panel(RESULTS / "colorize.png")),
        ("colorize-scribbles", panel(RESULTS / "colorize-scribbles.png")),
        ("colorize-film", last_frame(RESULTS / "colorize-film.mp4")),
        ("regularize", detail(RESULTS / "regularize.png")),
    ]
    Image.fromarray(contact_sheet(panels, 4)).save(
        IMAGES / "before-after.jpg", quality=90, subsampling=0
    )
    photo = panel(SAMPLES / "coffee.png", size=(300, 220))
    panels = [("original", photo)] + [
        (f"{name}, darkened", huecli.specify(photo, curve=0.4, projection=name))
        for name in ("oblique", "orthogonal", "clip")
    ]
    Image.fromarray(contact_sheet(panels, 4)).save(
        IMAGES / "projections.jpg", quality=90, subsampling=0
    )


if __name__ == "__main__":
    main()
