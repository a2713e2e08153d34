"""A damaged video is read and written, or refused in one line."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from huecli.errors import FileError
from tests.files.film.reels import PAN, film_of, make, rewrite
from tests.support import needs_program

pytestmark = needs_program("ffmpeg")


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "avi", "vob", "ts", "mxf", "ogv", "wmv"])
def test_changed_bytes_give_no_traceback(suffix, capfd):
    sound = "-f lavfi -i sine=d=0.3:r=48000"
    whole, draw = Path(make(f"a.{suffix}", sound, PAN[:8])).read_bytes(), random.Random(0)
    written = 0
    for _ in range(12):
        data = bytearray(whole)
        for reach in 600, len(data):
            data[draw.randrange(reach)] = data[-1 - draw.randrange(reach)] = draw.choice([0, 255])
        Path("b").write_bytes(data)
        with suppress(FileError):
            rewrite("b", "out.mp4")
            assert film_of("out.mp4").total == film_of("b").total
            written += 1
    assert (written > 0, capfd.readouterr().err) == (True, "")
