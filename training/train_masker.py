"""Train the masker on what the shipped head makes of the views, so only after that is exported."""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.model.backbone import Tokens
from huecli.core.model.description import Description
from huecli.core.model.masker import Ground
from training.describe import STEPS
from training.fitting import Course, Pool
from training.layers import reduced_precision
from training.masker import Masker
from training.things import stroke_on, things_of, true_tint
from training.views import Views

PICTURES, STROKES = 6, 3  # in a batch, of which the last has no backbone; and on each
REUSE = 6  # how often a picture is drawn
WITH_COLOR = 0.3  # the share of the pictures whose true colors are shown, as when recoloring


class Picture(NamedTuple):
    """A described view with its things."""

    ground: Ground
    tokens: Indices
    things: Indices
    chances: Planes


def _picture(views: Views, backbone: bool, random: np.random.Generator) -> Picture:
    view = dict(*views.draw(1, random, lambda view: float(view["pace"]) ** 2 + 0.1))
    gray, tokens = view["pixels"][..., 3].astype(np.float32), view["tokens"]
    seen = Tokens(*(view[name] / np.float32(STEPS) for name in ("tokens", "scene")))
    ground = Ground.of(Description(gray, seen if backbone else None, gray), true_tint(view))
    return Picture(
        ground._replace(traits=ground.traits.astype("f2")), tokens, *things_of(view, random)
    )


def _pools(views: Views) -> list[Pool]:
    """Return one for each place in a batch. Two are for outlined views."""
    outlined = [file for file in views.files if np.load(file)["labels"].any()] or views.files
    kinds = (outlined, True), (views.files, True), (outlined + views.files[::4], False)
    drawn, others, plain = (Pool(partial(_picture, Views(f), seen), REUSE) for f, seen in kinds)
    return [drawn, drawn, others, others, others, plain]


def _error(logits: Tensor, wanted: Tensor) -> dict[str, Tensor]:
    """The overlap makes a small thing count as much as a large one."""
    shares = logits.sigmoid()
    overlap = (shares * wanted).sum((1, 2)) / (shares + wanted - shares * wanted).sum((1, 2))
    return {
        "cells": 3 * F.binary_cross_entropy_with_logits(logits, wanted),
        "miss": 1 - overlap.mean(),
    }


def course(precision: torch.dtype) -> Course:
    masker, pools = Masker(), dict[Views, list[Pool]]()

    def errors(views: Views, random: np.random.Generator) -> dict[str, Tensor]:
        if views not in pools:
            pools[views] = _pools(views)
        traits, tokens, strokes = [], [], []
        for pool in pools[views]:
            picture = pool.draw(random, masker.training)
            ground = picture.ground._replace(traits=picture.ground.traits.astype(np.float32))
            if random.random() > WITH_COLOR:
                ground.traits[..., 31:34] = 0
            traits.append(ground.traits)
            tokens.append(picture.tokens)
            for number in random.choice(len(picture.chances), STROKES, p=picture.chances):
                thing = picture.things == number
                strokes.append((*ground.cues(stroke_on(thing, random)), thing))
        cues, points, wanted = (
            torch.from_numpy(np.stack(each)) for each in zip(*strokes, strict=True)
        )
        inputs = torch.from_numpy(np.stack(traits)), torch.from_numpy(np.stack(tokens[:-1])), cues
        traits, tokens, cues = (each.to(precision).permute(0, 3, 1, 2) for each in inputs)
        with reduced_precision(precision):
            logits = masker(traits, tokens / STEPS, cues, points)
        return _error(logits, wanted.float())

    return Course(masker, errors, steps=5600, rate=4e-3)
