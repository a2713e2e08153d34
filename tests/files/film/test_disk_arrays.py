import numpy as np

from huecli.files.film.disk_arrays import DiskArrays
from tests.support import noise_image


def test_arrays_come_back_and_their_room_is_used_again(tmp_path):
    first, second = noise_image(4, 6).T, noise_image(2, 3, 5).astype(np.float16)
    with open(tmp_path / "arrays", "w+b") as file:
        arrays = DiskArrays(file)
        arrays.update(a=first, b=second)
        for name in "acd":
            assert np.array_equal(arrays.pop(name), first)
            arrays[{"a": "c", "c": "d", "d": "e"}[name]] = first
        assert (sorted(arrays), np.array_equal(arrays["b"], second)) == (["b", "e"], True)
    assert (tmp_path / "arrays").stat().st_size == first.nbytes + second.nbytes
