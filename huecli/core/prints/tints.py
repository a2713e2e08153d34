"""Keep the color that was put on a monochrome print by hand."""

from dataclasses import replace

from huecli.core.color.render import Colored
from huecli.core.color.space import VISIBLE
from huecli.core.imaging.arrays import Pixels, Planes, Shape, rgb_planes
from huecli.core.imaging.filters import blur, close, dilate, smoothstep
from huecli.core.imaging.resample import BILINEAR, resize, resize_colors
from huecli.core.prints.border import PictureArea
from huecli.core.prints.own_color import beyond_toning


def with_tints(guess: Colored, image: Pixels, inside: PictureArea, working: Shape) -> Colored:
    """Return the guess, but the picture's own color wherever that is more than its toning."""
    picture = inside.crop(image)
    strength = close(beyond_toning(picture, resize_colors(picture, working)[0]), 3)
    share = smoothstep(strength, VISIBLE, 2 * VISIBLE)
    # Where a tint thins out at its rim the guess comes in as fast, or a gray seam would show.
    thinned = share * (strength / dilate(strength, 5).clip(VISIBLE)) ** 2
    share = blur(thinned.clip(share * -dilate(-close(share, 5), 5)), 0.7)
    notes = [] if share.max() > 0.5 else ["no hand coloring was found, so all colors are guessed"]
    share = resize(share[None], picture.shape[:2], BILINEAR)

    def colors(rows: slice) -> Planes:
        rgb = guess.colors(rows)
        return rgb + inside.uncrop(share, rows, guess.gray.shape) * (rgb_planes(image[rows]) - rgb)

    return replace(guess, colors=colors, notes=guess.notes + notes)
