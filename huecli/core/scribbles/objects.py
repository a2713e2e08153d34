"""Find the objects that strokes lie on."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import luminance, magnitude, to_chroma
from huecli.core.filters import blur, close, dilate, smoothstep
from huecli.core.jit import kernel
from huecli.core.spread import Spreader

ALIKE, UNLIKE = 22.0, 50.0  # distances between materials within one object, and between two


def material_of_colors(rgb: Planes) -> Planes:
    """Describe each pixel in a way that shading moves little: by tint, or if gray by tone."""
    tint = to_chroma(rgb) * (180 / (np.maximum(rgb.max(axis=0), 0) + 12))
    grayness = 1 - smoothstep(magnitude(tint), 15, 80)
    return blur(np.stack([*tint, (0.1 + 0.8 * grayness) * (luminance(rgb) - 128)]), 0.6)


def material_of_gray(gray: Planes) -> Planes:
    """Describe each pixel by its tone alone."""
    return blur(0.8 * gray[None], 0.8)


@kernel
def _flood(share: Planes, alike: Planes, material: Planes, gentle: float) -> float:
    """Pass each pixel's share on to its neighbors, down and then up; return the largest gain.

    A share never exceeds `alike`, and shrinks on every step larger than `gentle` that it takes.
    """
    height, width = share.shape
    gain = 0.0
    for sense in (1, -1):
        for row in range(height):
            y = row if sense > 0 else height - 1 - row
            for column in range(width):
                x = column if sense > 0 else width - 1 - column
                for v, u in ((y - sense if row else y, x), (y, x - sense if column else x)):
                    if min(share[v, u], alike[y, x]) > share[y, x]:
                        square = 0.0
                        for k in range(len(material)):
                            square += (material[k, y, x] - material[k, v, u]) ** 2
                        toll = max(np.sqrt(square) - gentle, 0) / UNLIKE
                        new = max(min(share[v, u] - toll, alike[y, x]), share[y, x])
                        gain = max(gain, new - share[y, x])
                        share[y, x] = new
    return gain


def marked_objects(material: Planes, change: Planes, keep: Planes, gentle: float) -> Planes:
    """Return from 0 to 1 how surely each pixel is on an object that a `change` stroke lies on.

    It is if it can be reached from the stroke through pixels like those under the stroke, without
    many sharp steps, and is not more like what lies under a `keep` stroke.
    """
    spreader, size = Spreader(material, 4), max(change.shape)

    def unlikeness(strokes: Planes) -> Planes:
        """Compare with the nearest part of a stroke and with all of it, as it may cross colors."""
        views = (spreader.fill(material, strokes, reach * size) for reach in (0.02, 0.5))
        return np.minimum(*(magnitude(material - view) for view in views))

    distance = unlikeness(change)
    alike = 1 - smoothstep(distance, ALIKE, UNLIKE)
    if keep.any():
        nearer = spreader.fill((change > 0)[None].astype(np.float32), change + keep, 0.1 * size)[0]
        lead = unlikeness(keep) - distance + ALIKE * (nearer - 0.5)
        alike *= smoothstep(lead, -4, 4) * (keep == 0)
    share = np.where(change > 0, alike, np.float32(0))
    while _flood(share, alike, material, gentle) > 0.01:
        pass
    share = smoothstep(close(share, 1), 0.1, 0.6)
    share[(change > 0) & (dilate(share, 2) < 1)] = 1  # a stroke over a jumble still colors itself
    return share
