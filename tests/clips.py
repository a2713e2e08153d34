"""Small simulated shots: pans over the sample photographs."""

import numpy as np

from tests.support import gray_of, rounded, sample, scaled

HEIGHT, WIDTH = 96, 128


def pan(name, count=8, start=0, step=2):
    """Color frames that move `step` pixels to the right each."""
    photo = sample(name)
    scene = scaled(photo, 240, 240 * photo.shape[0] // photo.shape[1])[20:]
    lefts = range(start, start + count * step, step)
    return np.stack([scene[:HEIGHT, left : left + WIDTH] for left in lefts])


def worn(grays, seed=0):
    """With grain, dust and flickering exposure."""
    random = np.random.default_rng(seed)
    frames = grays * random.normal(1, 0.08, (len(grays), 1, 1)) + random.normal(0, 4, grays.shape)
    frames[random.random(grays.shape) < 0.001] = 255
    return rounded(frames)


def reader(grays):
    return lambda first, last: iter(grays[first : last + 1])


def dialogue():
    """The cat, the coffee, the cat again, and the astronaut, for eight frames each."""
    shots = pan("chelsea"), pan("coffee"), pan("chelsea", start=24), pan("astronaut")
    return np.concatenate(shots), gray_of(np.concatenate(shots))
