"""The NumPy port against `Sam2Model` of the transformers library, on a picture of 128 by 128.

The file has that model's three masks and their scores for each prompt. Our GELU is approximate.
"""

from pathlib import Path

import numpy as np
import pytest

from huecli.core.model.segmenter.decoder import Decoder, Label, Point
from huecli.core.model.segmenter.encoder import encode
from huecli.hub.models import SEGMENTER
from huecli.runtime.threads import limit_threads
from tests.support import gap

pytestmark = pytest.mark.segmenter

with np.load(Path(__file__).with_name("segmenter_reference.npz")) as file:
    REFERENCE = {name: np.float32(array) for name, array in file.items()}


def point(x, y, label):
    return Point((x + 0.5) / 128, (y + 0.5) / 128, label)


def decoder_for(image):
    return Decoder(SEGMENTER.tensors(), encode(SEGMENTER.tensors(), image))


def assert_matches(prediction, name):
    assert gap(prediction.logits[1:], REFERENCE[name]) < 0.02 * np.abs(REFERENCE[name]).max()
    assert gap(prediction.scores[1:], REFERENCE[f"{name}_scores"]) < 0.01


def test_clicks_and_their_correction_on_a_gray_picture():
    decoder = decoder_for(REFERENCE["gray"])
    clicks = [point(40, 85, Label.ON), point(55, 30, Label.OFF)]
    assert_matches(decoder.predict(clicks), "clicks")
    assert_matches(decoder.predict(clicks[:1], REFERENCE["clicks"][0]), "corrected")


def test_a_box_on_a_color_picture():
    corners = [point(37, 4, Label.TOP_LEFT), point(75, 50, Label.BOTTOM_RIGHT)]
    assert_matches(decoder_for(REFERENCE["rgb"]).predict(corners), "box")


def test_the_number_of_threads_changes_no_bit():
    image = np.tile(REFERENCE["gray"], (1, 3, 2))
    results = []
    for count in 1, 3:
        limit_threads(count)
        try:
            results.append(decoder_for(image).predict([point(40, 85, Label.ON)]).logits)
        finally:
            limit_threads(None)
    assert np.array_equal(*results)
