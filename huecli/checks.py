"""What each preset key accepts, and the advice for a value or a key that is wrong."""

import math
from collections.abc import Callable, Iterable
from typing import Any, get_args

from huecli.errors import UsageError
from huecli.settings import FILM, Features, Gain, OldColor, Projection, Section, Settings

Check = Callable[[Any], Any]

PROJECTIONS = get_args(Projection)


def _number(low: float, high: float, *, whole: bool = False) -> Check:
    def check(value: Any) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not low <= number <= high or (whole and number % 1):
            kind = "a whole number" if whole else "a number"
            raise ValueError(f"{kind} from {low:.10g} to {high:.10g}")
        return int(number) if whole else number

    return check


def _choice(*words: str) -> Check:
    def check(value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in words:
            raise ValueError(f"{', '.join(words[:-1])} or {words[-1]}")
        return value.lower()

    return check


def _switch(value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise ValueError("true or false")
    return word in ("true", "yes", "on")


def _patch(value: Any) -> int:
    size = int(_number(3, 51, whole=True)(value))
    if size % 2 == 0:
        raise ValueError("an odd number")
    return size


def _noise(value: Any) -> str | float:
    try:
        return "auto" if str(value).lower() == "auto" else _number(0, 255)(value)
    except ValueError as error:
        raise ValueError(f"auto or {error}") from None


def _weights(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str) and value.lower() in ("rec601", "rec709", "mean"):
        return value.lower()
    try:
        parts = value.strip("[]").replace(",", " ").split() if isinstance(value, str) else value
        red, green, blue = map(_number(1e-3, 1e6), parts)
    except (TypeError, ValueError):
        raise ValueError("rec601, rec709, mean or three positive numbers") from None
    return red, green, blue


CHECKS: dict[str, Check] = {
    "projection": _choice(*PROJECTIONS),
    "saturation": _number(0, 100),
    "seed": _number(0, 2**32 - 1, whole=True),
    "gain": _choice(*get_args(Gain)),
    "weights": _weights,
    "megapixels": _number(0.001, 250),
    "features": _choice(*get_args(Features)),
    "refine": _switch,
    "closer": _switch,
    "negative": _switch,
    "pages": _switch,
    "variant": _number(0, 10**6, whole=True),
    "old_color": _choice(*get_args(OldColor)),
    "passes": _number(1, 1000, whole=True),
    "interval": _number(1, 1000, whole=True),
    "quality": _number(0, 51),
    "noise": _noise,
    "patch": _patch,
    "samples": _number(1, 100_000, whole=True),
    "rho": _number(1e-9, 1e6),
    "nonconvex": _number(0, 1e6),
    "regularizer": _choice("rgb", "chrominance", "vectorial"),
    "lambda": _number(1e-12, 1e12),
    "gamma": _number(0, 1e6),
    "sigma": _number(1e-9, 1e6),
    "tau": _number(1e-9, 1e6),
    "iterations": _number(1, 10**9, whole=True),
    "tolerance": _number(0, 255),
}
"""By key: turns a value into the type of its field, or raises ValueError with what is accepted."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Point from an unknown word to the nearest right one, or else list them all."""
    import difflib

    known = list(known)
    nearest = difflib.get_close_matches(word.lower(), known, 1, 0.5)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(known)}"


def checked(section: Section[Settings], key: str, value: Any) -> Any:
    """Return the value in its key's type, or raise ValueError saying what is accepted."""
    if key not in section.key_names:
        raise ValueError(f"{section.name} has no key '{key}'; {suggestion(key, section.key_names)}")
    check = _choice(*section.methods) if key == "method" else CHECKS[key]
    if section is FILM and key == "old_color":  # hand coloring does not hold still
        check = _choice(*(way for way in get_args(OldColor) if way != "tints"))
    try:
        return check(value)
    except ValueError as error:
        comma = isinstance(value, str) and value.count(",") == 1
        hint = "; write decimals with a point, not a comma" if comma else ""
        raise ValueError(f"{key} must be {error}, not {value!r:.60}{hint}") from None


def require_depth(depth: int) -> None:
    if depth not in (8, 16):
        raise UsageError(f"depth must be 8 or 16, not {depth!r}")


def require_level(level: float | None) -> None:
    if level is not None and not 0 <= level <= 255:
        raise UsageError(f"a luminance must be a number from 0 to 255, not {level:g}")


def as_spot(given: Any) -> tuple[int, int] | None:
    """Return the x and y of a neutral spot as integers, or None for none."""
    if given is None:
        return None
    try:
        x, y = map(_number(0, 1e9), given)
    except (TypeError, ValueError):
        raise UsageError(f"neutral must be a pixel's x and y, not {given!r:.60}") from None
    return int(x), int(y)
