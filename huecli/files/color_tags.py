"""Ways to name a color space without a profile. Each becomes a profile, or else a note."""

from collections.abc import Sequence
from typing import NamedTuple

import imagecodecs

from huecli.files import profiles

# Code points of ITU-T H.273, as in nclx and cICP. 0 and 2 say nothing.
_SRGB_LIKE_PRIMARIES = (0, 1, 2)
_PRIMARIES = {
    5: (0.64, 0.33, 0.29, 0.60, 0.15, 0.06),  # PAL
    6: (0.63, 0.34, 0.31, 0.595, 0.155, 0.07),  # NTSC
    9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046),  # BT.2020
    12: (0.68, 0.32, 0.265, 0.69, 0.15, 0.06),  # Display P3
}
_SRGB_LIKE_CURVES = (0, 1, 2, 4, 6, 13, 14, 15)  # viewers show video's curves as sRGB
_GAMMAS = {5: 2.8, 8: 1.0}
_HDR_CURVES = {16: "HDR (PQ)", 18: "HDR (HLG)"}


class ColorTag(NamedTuple):
    """What a file's tags come to; neither field is set for sRGB."""

    profile: bytes | None = None
    notes: tuple[str, ...] = ()


def ignored(what: str) -> ColorTag:
    """Note a tag that differs from sRGB and is not honored."""
    advice = "if tones or colors look wrong, convert the file to sRGB"
    return ColorTag(notes=(f"{what} is ignored and the values are taken as sRGB; {advice}",))


def adobe_rgb() -> bytes:
    """Return the profile that a camera means by EXIF's Adobe RGB."""
    return profiles.undated(imagecodecs.cms_profile("adobergb"))


def from_code_points(tag: str, primaries: int, curve: int) -> ColorTag:
    if primaries in _SRGB_LIKE_PRIMARIES and curve in _SRGB_LIKE_CURVES:
        return ColorTag()
    known_primaries = primaries in _SRGB_LIKE_PRIMARIES or primaries in _PRIMARIES
    if not known_primaries or (curve not in _SRGB_LIKE_CURVES and curve not in _GAMMAS):
        name = _HDR_CURVES.get(curve, f"primaries {primaries} and transfer curve {curve}")
        return ignored(f"its {tag} color tag for {name}")
    light = profiles.RAMP ** _GAMMAS[curve] if curve in _GAMMAS else profiles.tone_curve(None)
    return ColorTag(profiles.rgb_profile(light, _PRIMARIES.get(primaries, profiles.SRGB_PRIMARIES)))


def from_gamma(tag: str, gamma: float | None, primaries: Sequence[float]) -> ColorTag:
    """Note a gamma or primaries unlike sRGB's. Viewers disagree on whether to obey them."""
    if gamma and not profiles.same_tone(profiles.RAMP**gamma, profiles.tone_curve(None)):
        return ignored(f"its {tag} tag for gamma {gamma:.2g}")
    pairs = zip(primaries, profiles.SRGB_PRIMARIES, strict=False)
    if any(primaries) and any(abs(own - usual) > 0.005 for own, usual in pairs):
        return ignored(f"its {tag} tag for other primaries")
    return ColorTag()
