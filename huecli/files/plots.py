"""Draw lines of constant hue, with the optional matplotlib."""

import io
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from huecli.core.imaging.arrays import Planes
from huecli.core.papers.sensors.evaluate import KNOWN, HueLines, residual, whitened


def hue_line_plot(lines: HueLines, sets: Mapping[str, Planes], offset: float, kind: str) -> bytes:
    """Return a file of this kind with one panel per sensor set: the points and their best lines."""
    columns = min(3, len(sets))
    rows = -(-len(sets) // columns)
    figure = Figure((4.5 * columns, 4.5 * rows), layout="constrained")
    shown = (lines.xyz @ KNOWN["bt709"].T).clip(0, 1) ** (1 / 2.2)
    for index, (name, sensors) in enumerate(sets.items(), 1):
        axes, points = figure.add_subplot(rows, columns, index), whitened(lines, sensors, offset)
        for hue in range(len(lines.names)):
            group = points[lines.hue == hue]
            direction = np.linalg.svd(group, full_matrices=False)[2][0]
            end = direction * max(group @ direction, key=abs)
            axes.plot([0, end[0]], [0, end[1]], color="0.6", linewidth=0.8, zorder=1)
        axes.scatter(points[:, 0], points[:, 1], c=shown, edgecolors="0.3", linewidths=0.4)
        axes.set(title=f"{name}: error {residual(lines, sensors, offset):.4f}", aspect="equal")
    figure.supxlabel("whitened log opponent coordinates")
    file = io.BytesIO()
    figure.savefig(file, format=kind)
    return file.getvalue()
