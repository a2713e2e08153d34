"""Old pictures: splitting a large page, and a negative beside a guess."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from benchmarks import cases, commands
from benchmarks.measure import HUECLI, heading, row, run, typical

PAGE = 7016, 4960  # A4 at 600 dpi, 35 MP
PRINT = 3000, 2000
PLACES = [(250, 200, 2), (3650, 150, -3), (200, 2550, -1.5), (3700, 2600, 4)]  # left, top, angle


def album_page(photos: Sequence[np.ndarray]) -> np.ndarray:
    """Return cream paper with four tilted prints that have white rims."""
    page = Image.new("RGB", PAGE, (214, 200, 168))
    for photo, (left, top, angle) in zip(cycle(photos), PLACES, strict=False):
        image = ImageOps.expand(Image.fromarray(cases.sized(photo, PRINT)), 50, (245, 242, 234))
        turned = image.convert("RGBA").rotate(angle, Image.Resampling.BILINEAR, expand=True)
        page.paste(turned, (left, top), turned)
    return np.asarray(page)


def negative(photo: np.ndarray) -> np.ndarray:
    """Return the scan of a color negative with an orange base."""
    exposure = np.log10(1 + 99 * (photo / np.float32(255)) ** 2.2)
    base, contrast = np.array([(0.25, 0.6, 0.85), (0.55, 0.6, 0.68)], np.float32)
    return cases.rounded(255 * 10 ** (-(base + contrast * exposure) / 2.2))


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the cost of `split` and of `--negative`, each beside a peer's."""
    heading("job", "huecli", "peer", "ratio")
    page, out = folder / "page.jpg", folder / "out.png"
    Image.fromarray(album_page(photos)).save(page, quality=92)
    ours = typical([HUECLI, "split", page, "-o", folder / "prints"])
    job = f"split, 35 MP, {len(list((folder / 'prints').iterdir()))} of {len(PLACES)} prints"
    if commands.MAGICK:
        peer = run([commands.MAGICK, page, out])
        row(job, ours, f"ImageMagick, to PNG {peer}", f"{ours.seconds / peer.seconds:.2f}")
    else:
        row(job, ours, "", "")
    for name, size in ("768x512", (768, 512)), ("12 MP", (4000, 3000)):
        photo = cases.sized(photos[0], size)
        scan = cases.save(negative(photo), folder / "negative.png")
        gray = cases.save(cases.gray(photo), folder / "gray.png")
        ours = typical([HUECLI, "colorize", scan, "--negative", "-o", out])
        guess = typical([HUECLI, "colorize", gray, "-o", out])
        ratio = ours.seconds / guess.seconds
        row(f"a color negative, {name}", ours, f"our guess {guess}", f"{ratio:.2f}")
