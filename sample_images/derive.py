"""Rebuild every file in this folder from the three photographs: python sample_images/derive.py"""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageOps

HERE = Path(__file__).parent
LUMA = np.array([0.299, 0.587, 0.114])

# Each stroke is x, y, x, y, ... and takes the median color of the photograph beneath it.
ASTRONAUT_STROKES = [
    [200, 80, 225, 72, 252, 82], [192, 122, 198, 142], [252, 124, 248, 144], [212, 166, 232, 166],
    [168, 95, 180, 45, 225, 26, 268, 45, 284, 85], [208, 192, 236, 196],
    [60, 270, 110, 245, 140, 240], [40, 340, 50, 410, 90, 470], [110, 300, 180, 290, 250, 300],
    [310, 260, 345, 290, 340, 330], [130, 430, 190, 470, 260, 470], [210, 380, 260, 400],
    [165, 205, 195, 232, 250, 238], [120, 25, 118, 180], [315, 20, 325, 120, 310, 200],
    [490, 20, 495, 160], [20, 20, 15, 90], [58, 20, 50, 80], [8, 150, 50, 205], [8, 210, 25, 240],
    [50, 130, 80, 170], [8, 182, 35, 218], [32, 140, 72, 195], [65, 95, 84, 122],
    [420, 20, 425, 60, 432, 100], [372, 110, 372, 200], [425, 170, 430, 230],
    [330, 420, 400, 470, 470, 450], [390, 365, 440, 385], [490, 230, 495, 290],
    [150, 335, 150, 358], [280, 340, 315, 346], [252, 325, 258, 400, 255, 450],
    [210, 215, 240, 218],
    [405, 360, 455, 368, 490, 420], [222, 105, 224, 124], [185, 200, 160, 180],
]  # fmt: skip

# Oklab (Ottosson, 2020) is TO_OKLAB times the cube roots of TO_CONES times XYZ.
TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
TO_CONES = np.array(
    [
        [0.8189330101, 0.3618667424, -0.1288597137],
        [0.0329845436, 0.9293118715, 0.0361456387],
        [0.0482003018, 0.2643662691, 0.6338517070],
    ]
)


def save(pixels: np.ndarray, name: str) -> None:
    Image.fromarray(np.rint(pixels).clip(0, 255).astype(np.uint8)).save(HERE / name, optimize=True)


def scribbles(photo: np.ndarray, strokes: list[list[int]]) -> np.ndarray:
    layer = np.zeros((*photo.shape[:2], 4))
    for points in strokes:
        canvas = Image.new("1", photo.shape[1::-1])
        ImageDraw.Draw(canvas).line(points, 1, width=5, joint="curve")
        stroke = np.asarray(canvas)
        layer[stroke] = *np.median(photo[stroke], axis=0), 255
    return layer


def oklab_table() -> str:
    lines = ["# Computed from the Oklab model (white D65); not measured", "hue,X,Y,Z"]
    for hue in range(0, 360, 30):
        for chroma in 0.03, 0.06, 0.09, 0.12:
            lab = 0.7, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))
            xyz = 100 * np.linalg.solve(TO_CONES, np.linalg.solve(TO_OKLAB, lab) ** 3)
            lines.append(",".join([str(hue), *(f"{value:.3f}" for value in xyz)]))
    return "\n".join(lines) + "\n"


def main() -> None:
    astronaut, chelsea, coffee = (
        Image.open(HERE / f"{name}.png").convert("RGB")
        for name in ("astronaut", "chelsea", "coffee")
    )
    save(astronaut @ LUMA, "astronaut_gray.png")
    save(scribbles(np.asarray(astronaut), ASTRONAUT_STROKES), "astronaut_scribbles.png")
    save(np.asarray(astronaut.resize((128, 128))), "astronaut_small.png")
    save(chelsea @ LUMA, "chelsea_gray.png")
    other_view = ImageOps.mirror(
        chelsea.rotate(6, Image.Resampling.BICUBIC).crop((20, 20, 300, 280))
    )
    save(0.85 * np.asarray(other_view), "chelsea_source.png")
    noise = np.random.default_rng(0).normal(0, 20, (coffee.height, coffee.width, 3))
    save(coffee + noise - (noise @ LUMA)[..., None], "coffee_noisy.png")
    (HERE / "oklab_hue_lines.csv").write_text(oklab_table())


if __name__ == "__main__":
    main()
