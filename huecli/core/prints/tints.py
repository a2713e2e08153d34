"""Keep the color that was put on a monochrome print by hand."""

from dataclasses import replace

from huecli.core.color.render import Colored
from huecli.core.color.space import VISIBLE
from huecli.core.imaging.arrays import Pixels, Planes, Shape, rgb_planes
from huecli.core.imaging.filters import blur, close, smoothstep
from huecli.core.imaging.resample import BILINEAR, resize, resize_colors
from huecli.core.prints.border import PictureArea
from huecli.core.prints.own_color import beyond_toning


def with_tints(guess: Colored, image: Pixels, inside: PictureArea, working: Shape) -> Colored:
    """Return the guess, but the picture's own color wherever that is more than its toning."""
    picture = inside.crop(image)
    strength = beyond_toning(picture, resize_colors(picture, working)[0])
    share = blur(smoothstep(close(strength, 3), VISIBLE, 2 * VISIBLE), 0.7)
    notes = [] if share.max() > 0.5 else ["no hand coloring was found, so all colors are guessed"]
    share = resize(share[None], picture.shape[:2], BILINEAR)

    def colors(rows: slice) -> Planes:
        rgb = guess.colors(rows)
        return rgb + inside.uncrop(share, rows, guess.gray.shape) * (rgb_planes(image[rows]) - rgb)

    return replace(guess, colors=colors, notes=guess.notes + notes)
