"""Train the network that tells monochrome, color and faded pictures apart, and undoes fading.

huecli/core/model/appraiser.py runs it in NumPy. Its hints come from the guesser that ships.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.color.space import to_chroma
from huecli.core.imaging.arrays import Planes
from huecli.core.model.appraiser import Kinds, channel_levels, hints_of, place_terms, traits_of
from huecli.core.model.backbone import Tokens
from huecli.core.model.layout import CELL, THUMBNAIL, UNIT
from training import aging, fading
from training.aging import Print
from training.describe import STEPS
from training.fitting import Course, Pool
from training.layers import Layer, Network, Residual, doubled, patches, reduced_precision
from training.photos import LEAST_COLOR, variety
from training.views import Views

MONOCHROME, COLOR, FADED = range(len(Kinds._fields))
UNEVEN, BALANCED = 3, 4  # faded by a varying amount; and with each channel stretched by itself
BATCH = (MONOCHROME,) * 7 + (COLOR,) * 10 + (FADED,) * 12 + (UNEVEN,) * 2 + (BALANCED,) * 2
REUSE = 6, 4, 2, 2, 2  # steps that each kind's example serves, as making one is slower than a step
JUDGED = slice(BATCH.index(BALANCED))  # a balanced picture is neither sound nor faded
RESTORED = slice(BATCH.index(FADED), None)
STAKES = torch.tensor([1.7, 2.6, 0.65])  # of mistaking each kind: a sound photograph must be safe
TRAITS, HINTS = 8, 4  # the channels of `traits_of` and of `hints_of`
PALEST = 0.9  # the variety of the palest picture that counts as one in color
FALSEST = 4.0  # the levels of false color in the poorest copy


def _mean(cells: Tensor) -> Tensor:
    return cells.mean((2, 3), keepdim=True)


class Appraisal(NamedTuple):
    kinds: Tensor  # logits (pictures, 3)
    bare: Tensor  # logits (pictures, rows, columns, 2) that a cell shows only toning
    chroma: Tensor  # (restored pictures, side, side, 2), as it was before fading
    uneven: Tensor  # logits (restored pictures, 2) that the fade varies across the picture


class Appraiser(Network):
    """Judges from the thumbnail alone, and hears the hints only to restore."""

    def __init__(self) -> None:
        super().__init__()
        self.in2, self.only2 = Layer(4 * TRAITS, 32), Residual(32, 16)
        self.in4, self.down4 = Layer(4 * 32, 48), Residual(48, 32)
        self.in8, self.first8, self.second8 = Layer(4 * 48, 80), Residual(80, 48), Residual(80, 48)
        self.scene, self.wide, self.whole = Layer(80, 80, gain=0.3), Layer(80, 128), Layer(128, 96)
        self.kinds, self.bare, self.out = nn.Linear(96, 3), nn.Linear(48, 2), nn.Linear(48, 6)
        self.up4, self.told, self.hints = Layer(80, 48), Layer(96, 48), Layer(HINTS + TRAITS, 48)
        self.first4, self.first_wide, self.first = Residual(48, 24), Layer(48, 96), Layer(96, 48)
        self.second4, self.second_wide, self.second = Residual(48, 24), Layer(48, 96), Layer(96, 48)
        self.out.weight.data *= 0.1
        self.stretched = Layer(4, 48, gain=0.05)
        self.quantiles = Layer(15, 64)
        self.ranges = Layer(64, 48, gain=0.05)
        self.trust = nn.Linear(48, 1)  # how far the stretched channels' chroma is taken as it is
        self.trust.weight.data *= 0.1
        self.trust.bias.data *= 0
        self.uneven = nn.Linear(96, 2)

    def forward(
        self, traits: Tensor, stretched: Tensor, quantiles: Tensor, hints: Tensor
    ) -> Appraisal:
        """Judge a batch, and restore the pictures at its end, which have hints."""
        at2 = self.only2(self.in2(patches(traits, 2)))
        at4 = self.in4(patches(at2.relu(), 2))
        at4 = at4 + self.stretched(stretched[..., CELL // 2 :: CELL, CELL // 2 :: CELL])
        at4 = self.down4(at4 + self.ranges(self.quantiles(quantiles).relu()))
        at8 = self.first8(self.in8(patches(at4.relu(), 2)))
        at8 = self.second8(at8 + self.scene(_mean(at8.relu())))
        whole = self.whole(_mean(self.wide(at8).relu())).relu()
        cells = at4 + doubled(self.up4(at8)) + self.told(whole)
        bare = self.bare(cells.relu().movedim(1, 3))

        traits = traits[-len(hints) :]
        own = traits[..., CELL // 2 :: CELL, CELL // 2 :: CELL]
        cells = self.first4(cells[-len(hints) :] + self.hints(torch.cat([hints, own], 1)))
        cells = self.second4(cells + self.first(_mean(self.first_wide(cells).relu())))
        pooled = _mean(self.second_wide(cells).relu())
        cells = (cells + self.second(pooled)).relu().movedim(1, 3)
        out = torch.cat([self.out(cells), self.trust(cells)], 3).float()
        out = out.repeat_interleave(CELL, 1).repeat_interleave(CELL, 2)
        offset, gains, trust = out.split([2, 4, 1], 3)
        survived = traits[:, -2:].movedim(1, 3)
        chroma = offset + survived + (gains.unflatten(3, (2, 2)) * survived[..., None, :]).sum(4)
        chroma = chroma + trust * (stretched[-len(hints) :, :2].movedim(1, 3) - chroma)
        kinds = self.kinds(whole.flatten(1))
        uneven = self.uneven(pooled.flatten(1))
        return Appraisal(kinds.float(), bare.float(), chroma, uneven.float())


class Photo(NamedTuple):
    rgb: Planes
    hints: Planes
    variety: float


def _photo(views: Views, random: np.random.Generator) -> Photo:
    """Draw from all views alike, but more often those of few hues, which are the hard ones."""
    while True:
        view = np.load(views.files[random.integers(len(views.files))])
        varied = variety(view["small"][::2, ::2])
        if LEAST_COLOR < varied < 7 / (random.random() + 0.01):
            break
    small = view["small"].astype(np.float32)
    tokens = Tokens(*(view[name] / np.float32(STEPS) for name in ("tokens", "scene")))
    return Photo(small[..., :3], hints_of(tokens, small[..., 3]), varied)


def _print(photo: Photo, kind: int, random: np.random.Generator) -> Print:
    everywhere = np.ones(photo.rgb.shape[:2])
    truth = np.dstack([*to_chroma(np.moveaxis(photo.rgb, 2, 0)) / UNIT, everywhere])
    if kind == MONOCHROME:
        made = Print(aging.toned(photo.rgb, random), 0 * everywhere, truth)
        return aging.tinted(made, photo.rgb, random) if random.random() < 0.1 else made
    if kind == FADED:
        return Print(fading.plainly_faded(photo.rgb, random), everywhere, truth)
    if kind == UNEVEN:
        exposure = fading.uneven_exposure(random)
        return Print(fading.plainly_faded(photo.rgb, random, exposure), everywhere, truth)
    if kind == BALANCED:
        return Print(fading.balanced_by_channel(photo.rgb, random), everywhere, truth)
    kept = max(random.uniform(0.1, 0.7), PALEST / photo.variety) if random.random() < 0.45 else 1
    light = 1 + random.normal(0, 0.07, 3) * (random.random() < 0.3)  # which need not be white
    rgb = aging.pale(photo.rgb * light, kept)
    if random.random() < 0.55:
        rgb = fading.on_sound_film(rgb, random)
    return Print(aging.exposed(rgb, random) if random.random() < 0.3 else rgb, everywhere, truth)


def _projected(chroma: Tensor, traits: Tensor, uneven: Tensor) -> Tensor:
    """Return the part of some pixels' chroma that is one smooth map of their own colors.

    The pixels are every second one of each row and column. The map of a picture that is `uneven`
    may depend on the place too.
    """
    tone, survived = traits[..., :1], traits[..., -2:]
    steps = np.linspace(-1, 1, THUMBNAIL, dtype=np.float32)[::2]
    places = np.dstack(place_terms(*np.meshgrid(steps, steps, indexing="ij")))
    places = torch.from_numpy(places).flatten(0, 1) * uneven[:, None, None]
    terms = torch.cat([tone**0, tone, tone**2, survived, survived * tone, places, places * tone], 2)
    normal = terms.mT @ terms + 0.1 * torch.eye(terms.shape[2])
    return terms @ torch.linalg.solve(normal, terms.mT @ chroma)


def course(precision: torch.dtype) -> Course:
    appraiser = Appraiser()

    @cache
    def photos(views: Views) -> Pool[Photo]:
        return Pool(partial(_photo, views), reuse=8)

    @cache
    def examples(views: Views, kind: int) -> Pool[list[Planes]]:
        return Pool(partial(example, views, kind), REUSE[kind])

    def example(views: Views, kind: int, random: np.random.Generator) -> list[Planes]:
        pool = photos(views)
        photo = pool.draw(random, appraiser.training)
        made = _print(photo, kind, random)
        # The guesser knows these photographs better than it will any other.
        hints = photo.hints + random.normal(0, 0.1, 4) * [1, 1, 0, 0]
        hints *= random.random() < 0.9
        if random.random() < (0.5, 0.3, 0.1, 0.1, 0)[kind]:
            made = aging.blemished(made, random)
        if random.random() < (0.35, 0.3, 0.1, 0, 0)[kind]:
            more = range(random.choice([0, 0, 0, 0, 1, 3, 5]))
            others = [_print(pool.draw(random, appraiser.training), kind, random) for _ in more]
            made, hints = aging.mounted([made, *others], random), 0 * hints
        if random.random() < (0.6, 0.4, 0.2, 0.2, 0.2)[kind]:
            # What drowns a photograph's own color would leave nothing to tell it by.
            most = min(FALSEST, variety(made.rgb[::4, ::4]) / 2) if kind else FALSEST
            made = made._replace(rgb=aging.copied(made.rgb, most, random))
        rgb = np.moveaxis(aging.scanned(made.rgb, random), 2, 0).astype(np.float32)
        step = random.choice([1, -1])  # half are mirrored
        rgb = np.ascontiguousarray(rgb[..., ::step])
        others = hints, made.truth, made.touched[..., None]
        arrays = traits_of(rgb), *channel_levels(rgb), *(each[:, ::step] for each in others)
        return [np.ascontiguousarray(each, np.float16) for each in arrays]

    def errors(views: Views, random: np.random.Generator) -> dict[str, Tensor]:
        batch = [examples(views, kind).draw(random, appraiser.training) for kind in BATCH]
        traits, stretched, quantiles, hints, truth, touched = (
            torch.from_numpy(np.stack(each)).float() for each in zip(*batch, strict=True)
        )
        inputs = traits, stretched, quantiles, hints[RESTORED]
        with reduced_precision(precision):
            found = appraiser(*(each.movedim(3, 1) for each in inputs))
        touched = F.max_pool2d(touched.movedim(3, 1), CELL)[:, 0] > 0.15
        uneven = torch.tensor(BATCH[RESTORED]) == UNEVEN
        chroma, truth, traits = (
            each[:, ::2, ::2].flatten(1, 2)
            for each in (found.chroma, truth[RESTORED], traits[RESTORED])
        )
        mapped = _projected(chroma, traits, uneven)
        shown = truth[..., 2] > 0.9
        truth = truth[..., :2]
        # A mean of what may have been is pale, so a want of strength counts twice.
        lost = (truth.norm(dim=2) - mapped.norm(dim=2)).square()
        error = ((mapped - truth).square() + 0.2 * (chroma - truth).square()).sum(2) + lost
        error = (error * shown).sum(1) / shown.sum(1).clamp(1)
        kinds = torch.tensor(BATCH[JUDGED]).clamp(max=FADED)
        logits = found.kinds[JUDGED]
        odds = logits[:, 1:].logsumexp(1) - logits[:, 0]
        colored = (kinds > 0).float()
        return {
            "kinds": F.cross_entropy(logits, kinds, STAKES, label_smoothing=0.005),
            "gray": 2 * F.binary_cross_entropy_with_logits(odds, colored, STAKES[kinds]),
            "bare": F.cross_entropy(found.bare.movedim(3, 1), touched.long()),
            "restored": 2 * (error + 0.03).log().mean(),
            "uneven": 0.5 * F.cross_entropy(found.uneven, uneven.long()),
        }

    return Course(appraiser, errors, steps=12_800, rate=4e-3)
