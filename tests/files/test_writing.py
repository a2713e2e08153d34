import json
import os
import subprocess

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from tests.support import gap, gray_of, layer_of, load, needs_program, noise_image, psnr, save
from tests.systems import needs_symlinks

WIDE = imagecodecs.cms_profile("adobergb")
suffixes = pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp"])


def read(path):
    return read_picture(Origin(path), 10**8)


@suffixes
def test_the_name_chooses_the_format(cli, photo, suffix):
    assert cli(f"specify color.png --curve 1 -o out.{suffix.upper()}").status == 0
    with Image.open(f"out.{suffix.upper()}") as image:
        assert (image.format, image.mode) == (Image.registered_extensions()[f".{suffix}"], "RGB")
        assert psnr(np.asarray(image), photo) > (33 if suffix == "jpg" else 99)


@suffixes
def test_metadata_carries_over_and_orientation_does_not(cli, photo, suffix):
    exif, credit = Image.Exif(), "© 1931 Archive".encode()
    exif.update({274: 6, 33432: credit, 34665: {36867: "1931:05:06 07:08:09"}})
    save("in.jpg", photo, exif=exif, dpi=(300, 600), icc_profile=WIDE)
    assert cli(f"regularize in.jpg -o out.{suffix}").status == 0
    result = read(f"out.{suffix}")
    assert result.pixels.shape == (90, 60, 3)
    assert result.metadata.dpi == pytest.approx((600, 300), abs=0.02)
    assert result.metadata.profile == WIDE
    assert (result.metadata.texts[33432], result.metadata.texts[36867]) == (
        credit,
        b"1931:05:06 07:08:09",
    )
    with Image.open(f"out.{suffix}") as image:
        assert image.getexif().get(274, 1) == 1


def test_the_luminance_image_gives_the_resolution(cli, photo):
    save("scan.png", np.zeros((120, 180), np.uint8), dpi=(1200, 1200))
    cli("specify color.png --luminance scan.png -o out.png")
    assert read("out.png").metadata.dpi == pytest.approx((1200, 1200), abs=0.02)


@pytest.mark.parametrize(
    "line", ["colorize-scribbles flat.png --scribbles", "colorize-exemplar flat.png --source"]
)
def test_colors_that_are_brought_in_become_srgb(cli, line):
    save(
        "flat.png",
        np.full((20, 20), 122, np.uint8),
        icc_profile=imagecodecs.cms_profile("gray", gamma=2.2),
    )
    save("wide.png", layer_of((20, 20), (np.s_[:9], (180, 100, 60))), icc_profile=WIDE)
    assert cli(f"{line} wide.png -o out.png").status == 0
    assert gap(load("out.png"), (200, 96, 51)) <= 3
    assert read("out.png").metadata.profile is None


def test_recoloring_keeps_the_pictures_values_and_profile(cli, photo):
    save("wide.png", photo, icc_profile=WIDE)
    save("keep.png", layer_of(photo.shape, (np.s_[:3], (255, 255, 255))))
    assert cli("colorize-scribbles wide.png --scribbles keep.png --recolor -o out.png").status == 0
    assert (load("out.png") == photo).all()
    assert read("out.png").metadata.profile == WIDE


def test_a_gray_profile_is_not_attached(cli, photo):
    save("in.png", gray_of(photo), icc_profile=imagecodecs.cms_profile("gray", gamma=2.2))
    cli("specify in.png --equalize -o out.png")
    with Image.open("out.png") as image:
        assert "icc_profile" not in image.info


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_a_sixteen_bit_ramp_stays_a_ramp(cli, suffix):
    ramp = np.arange(65536, dtype=np.uint16).reshape(256, 256)
    save("ramp.png", ramp)
    assert cli(f"regularize ramp.png --set noise=0 --depth 16 -o out.{suffix}") == (0, "", "")
    assert (read(f"out.{suffix}").pixels == ramp[..., None]).all()
    assert "reduced to 8 bits" in cli(f"regularize ramp.png -o out.{suffix}").err
    assert gap(load(f"out.{suffix}")[..., 0], ramp / 257) <= 0.5


@suffixes
def test_alpha_is_written_or_the_format_is_refused(cli, suffix):
    image = noise_image(9, 9, 2)
    save("in.png", image)
    ending = cli(f"specify in.png --luminance 90 -o out.{suffix}")
    if suffix == "jpg":
        assert (ending.status, "transparency" in ending.err, os.listdir()) == (1, True, ["in.png"])
    else:
        assert (load(f"out.{suffix}")[..., 3] == image[..., 1]).all()


@needs_symlinks
def test_replacing_keeps_links_and_permissions(cli, photo):
    os.chmod(save("real.png", 0 * photo), 0o640)
    os.symlink("real.png", "link.png")
    cli("specify color.png --curve 1 -o link.png")
    assert (load("real.png") == photo).all()
    assert (os.path.islink("link.png"), os.stat("real.png").st_mode & 0o777) == (True, 0o640)


@needs_program("exiftool")
@suffixes
def test_guessed_colors_say_so_beside_what_the_user_wrote(cli, photo, suffix):
    def told(path):
        words = ["exiftool", "-j", "-Software", "-ImageDescription", "-Artist", path]
        return json.loads(subprocess.check_output(words))[0]

    written = {"ImageDescription": "Grandmère, 1931", "Artist": "Studio"}
    save("scan.jpg", load("gray.png"))
    subprocess.run(["exiftool", *(f"-{k}={v}" for k, v in written.items()), "scan.jpg"], check=True)
    cli(f"colorize scan.jpg --preset fast -o guess.{suffix}")
    cli(f"specify guess.{suffix} --curve 1.2 -o lighter.{suffix}")
    cli(f"colorize-scribbles guess.{suffix} --scribbles marks.png --preset fast -o own.{suffix}")
    for name in "guess", "lighter", "own":
        tags = told(f"{name}.{suffix}")
        assert written.items() <= tags.items()
        assert ("guessed" in tags.get("Software", "")) == (name != "own")
