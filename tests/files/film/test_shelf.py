import numpy as np

from huecli.files.film.shelf import Shelf
from tests.support import noise_image


def test_arrays_come_back_and_their_room_is_used_again(tmp_path):
    first, second = noise_image(4, 6).T, noise_image(2, 3, 5).astype(np.float16)
    with open(tmp_path / "shelf", "w+b") as file:
        shelf = Shelf(file)
        shelf.update(a=first, b=second)
        for name in "acd":
            assert np.array_equal(shelf.pop(name), first)
            shelf[{"a": "c", "c": "d", "d": "e"}[name]] = first
        assert (sorted(shelf), np.array_equal(shelf["b"], second)) == (["b", "e"], True)
    assert (tmp_path / "shelf").stat().st_size == first.nbytes + second.nbytes
