"""Rebuild every file in this folder from the photographs: python sample_images/derive.py"""

from pathlib import Path

import av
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

# A black-and-white photograph has no colors to take, so these are chosen: strokes by color.
CAMERA_STROKES = {
    (160, 200, 245): [[20, 30, 250, 20, 490, 40], [30, 130, 90, 90], [300, 100, 390, 110]],
    (190, 210, 235): [[345, 145, 400, 150], [442, 150, 500, 150], [442, 120, 441, 175]],
    (128, 152, 84): [[330, 265, 500, 260], [380, 350, 490, 420], [152, 390, 162, 490],
                     [225, 335, 255, 350], [312, 400, 335, 460], [276, 420, 274, 455],
                     [2, 243, 8, 242]],
    (205, 150, 120): [[212, 160, 228, 178], [228, 135, 244, 142], [178, 162, 190, 176],
                      [186, 134, 186, 148], [236, 182, 238, 188]],
    (48, 32, 22): [[175, 105, 210, 80, 250, 105]],
    (18, 24, 52): [[130, 140, 60, 220, 20, 300], [110, 260, 120, 340, 50, 470],
                   [235, 270, 265, 275]],
    (35, 33, 33): [[190, 230, 228, 208], [310, 195, 312, 212]],
    (60, 85, 130): [[106, 475, 118, 502]],
    (228, 218, 198): [[422, 140, 422, 180], [352, 178, 378, 178], [3, 208, 24, 208]],
    (125, 140, 132): [[440, 208, 485, 205]],
    (110, 105, 80): [[355, 210, 410, 208]],
    (170, 170, 175): [[262, 146, 275, 165, 305, 160], [293, 235, 293, 300], [293, 360, 293, 460],
                      [278, 350, 245, 470], [315, 342, 378, 462]],
    (240, 240, 240): [[172, 178, 182, 196]],
}  # fmt: skip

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


def camera_scribbles() -> np.ndarray:
    layer = Image.new("RGBA", (512, 512))
    for color, strokes in CAMERA_STROKES.items():
        for points in strokes:
            ImageDraw.Draw(layer).line(points, (*color, 255), width=4, joint="curve")
    return np.asarray(layer)


def oklab_table() -> str:
    lines = ["# Computed from the Oklab model (white D65); not measured", "hue,X,Y,Z"]
    for hue in range(0, 360, 30):
        for chroma in 0.03, 0.06, 0.09, 0.12:
            lab = 0.7, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))
            xyz = 100 * np.linalg.solve(TO_CONES, np.linalg.solve(TO_OKLAB, lab) ** 3)
            lines.append(",".join([str(hue), *(f"{value:.3f}" for value in xyz)]))
    return "\n".join(lines) + "\n"


def pan_frame(photo: Image.Image, share: float) -> np.ndarray:
    """A camera's view that moves across the photograph and closes in, with a caption."""
    left, top, zoom = 5 + 140 * share, 5 + 50 * share, 1.15 - 0.2 * share
    view = photo.resize((320, 240), box=(left, top, left + 320 * zoom, top + 240 * zoom))
    caption = "Simulated film: a pan over a still photograph"
    ImageDraw.Draw(view).text((8, 224), caption, "white", stroke_width=1, stroke_fill="black")
    return np.asarray(view)


def save_pan(photo: Image.Image, name: str, count: int = 48) -> None:
    random = np.random.default_rng(0)
    with av.open(HERE / f"{name}.mp4", "w") as video:
        stream = video.add_stream("libx264", 24, {"crf": "26"}, width=320, height=240)
        for share in np.linspace(0, 1, count):
            gray = pan_frame(photo, share) @ LUMA * random.normal(1, 0.02)
            worn = np.rint(gray + random.normal(0, 3, gray.shape)).clip(0, 255).astype(np.uint8)
            video.mux(stream.encode(av.VideoFrame.from_ndarray(worn, "gray")))
        video.mux(stream.encode(None))
    Image.fromarray(pan_frame(photo, count // 2 / (count - 1))).save(HERE / f"{name}_key.jpg")


def album_page(astronaut: Image.Image, chelsea: Image.Image, coffee: Image.Image) -> Image.Image:
    """Cream paper with a gray print, a sepia one with a white rim, one in color, and a caption."""
    sepia = ImageOps.colorize(chelsea.convert("L"), (35, 22, 12), (245, 232, 205))
    prints = [
        (astronaut.convert("L").resize((330, 330)), 3, (50, 40)),
        (ImageOps.expand(sepia.resize((360, 240)), 14, (250, 248, 242)), -5, (460, 40)),
        (coffee.resize((330, 220)), 2, (490, 390)),
    ]
    page = Image.new("RGB", (920, 660), (226, 212, 178))
    for photo, angle, place in prints:
        turned = photo.convert("RGBA").rotate(angle, Image.Resampling.BICUBIC, expand=True)
        page.paste(turned, place, turned)
    ImageDraw.Draw(page).text((70, 440), "A simulated album page", (40, 50, 140), font_size=28)
    return page


def main() -> None:
    astronaut, chelsea, coffee = (
        Image.open(HERE / f"{name}.png").convert("RGB")
        for name in ("astronaut", "chelsea", "coffee")
    )
    save(astronaut @ LUMA, "astronaut_gray.png")
    save(scribbles(np.asarray(astronaut), ASTRONAUT_STROKES), "astronaut_scribbles.png")
    save(np.asarray(astronaut.resize((128, 128))), "astronaut_small.png")
    save(camera_scribbles(), "camera_scribbles.png")
    save(chelsea @ LUMA, "chelsea_gray.png")
    other_view = ImageOps.mirror(
        chelsea.rotate(6, Image.Resampling.BICUBIC).crop((20, 20, 300, 280))
    )
    save(0.85 * np.asarray(other_view), "chelsea_source.png")
    save_pan(chelsea, "chelsea_pan")
    noise = np.random.default_rng(0).normal(0, 20, (coffee.height, coffee.width, 3))
    save(coffee + noise - (noise @ LUMA)[..., None], "coffee_noisy.png")
    album_page(astronaut, chelsea, coffee).save(HERE / "album_page.jpg", quality=88)
    (HERE / "oklab_hue_lines.csv").write_text(oklab_table())


if __name__ == "__main__":
    main()
