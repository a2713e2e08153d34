"""Decide what is done with a picture's own color, and say why."""

from typing import NamedTuple

from huecli.core.imaging.arrays import Pixels, is_gray
from huecli.core.model.appraiser import Kinds
from huecli.core.prints.own_color import chosen_way, kinds_of, would_lose
from huecli.settings import Guess, OldColor

DONE = {"replace": "colored", "tints": "colored", "restore": "restored", "keep": "kept"}
LOSES_COLOR = (
    "what color it has is replaced; --old-color tints keeps hand coloring, and "
    "--old-color keep keeps all of it"
)


class Treatment(NamedTuple):
    """What is done with one picture."""

    way: OldColor  # never `auto` or `mend`
    reason: str
    is_faded: bool = False
    notes: tuple[str, ...] = ()  # on what the user might not expect, and what would do otherwise
    is_negative: bool = False  # it is the positive of a color negative, and needs nothing more

    def findings(self) -> dict[str, object]:
        """Return what was done and why, as `--json` reports it."""
        return {
            "treatment": "inverted" if self.is_negative else DONE[self.way],
            "reason": self.reason,
        }


def _reason(kinds: Kinds, way: OldColor, mends: bool) -> str:
    """Return why `auto` or `mend` has chosen a way."""
    if kinds.monochrome == 1:
        return "it is gray"
    if way == "replace":
        return f"it looks gray or toned ({kinds.monochrome:.0%} likely)"
    if way == "restore":
        return f"its color looks faded ({kinds.faded:.0%} likely)"
    return f"its color looks sound ({kinds.color:.0%} likely)" if mends else "it has color"


def _notes(image: Pixels, kinds: Kinds, way: OldColor, has_neutral: bool) -> list[str]:
    """Say what becomes of a picture's own color, and which --old-color would do otherwise.

    `restore` is advised only for a picture with color, and `replace` never for a faded one.
    """
    notes = []
    if way in ("keep", "restore") and not kinds.has_color:
        notes.append(f"it shows little color to {way}; --old-color replace guesses its colors")
    elif way == "restore" and kinds.color > 0.5 and not has_neutral:
        advice = "--old-color replace guesses anew, and --neutral X,Y removes a cast"
        notes.append(f"it hardly looks faded, so little changes; {advice}")
    elif way == "keep":
        notes.append("it already has color, which is kept; --old-color replace guesses anew")
    elif way == "replace" and would_lose(image, kinds):
        notes.append(LOSES_COLOR)
    if way != "restore" and kinds.is_faded:
        notes.append("it looks faded; --old-color restore brings its own colors back")
    return notes


def treatment_of(image: Pixels, settings: Guess, has_neutral: bool = False) -> Treatment:
    """Return what the key `old_color` means for a picture, or for the positive of a negative."""
    asked = settings.old_color
    if settings.negative and not is_gray(image) and asked in ("auto", "mend", "keep"):
        return Treatment("keep", "it is a color negative", is_negative=True)
    kinds = kinds_of(image)
    way = chosen_way(asked, kinds)
    reason = f"--old-color {asked} was given"
    if way != asked:
        reason = _reason(kinds, way, asked == "mend")
    if asked == "mend" and way == "keep" and has_neutral:
        way, reason = "restore", "a neutral spot was given"
    notes = []
    if asked != "mend" or way == "replace":  # what `mend` keeps or restores is no surprise
        notes = _notes(image, kinds, way, has_neutral)
    if way == "restore" and is_gray(image):
        way, reason = "keep", "it is gray, so it has no color to restore"
    if has_neutral and way != "restore":
        notes.append("the neutral spot is not used, as it has no color to restore")
    return Treatment(way, reason, kinds.is_faded, tuple(notes))
