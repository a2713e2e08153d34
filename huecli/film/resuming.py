"""Keep a resumed folder of frames to one model."""

import os
from collections.abc import Sequence

from huecli.files.labels import label_of
from huecli.files.replacing import mark_outdated
from huecli.files.writing import is_finished
from huecli.runtime.progress import Note


def _labels_in(folder: str) -> dict[str, str]:
    """Return the label of each finished frame that has one, by its path."""
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        return {}
    paths = (os.path.join(folder, name) for name in names if name.endswith(".png"))
    labels = {path: label_of(path) for path in paths if is_finished(path)}
    return {path: label for path, label in labels.items() if label}


def outdate_other_models(folder: str, wanted: Sequence[str], label: str, note: Note) -> None:
    """Have the `wanted` frames colored again whose label is not this run's.

    A folder that one model has finished is left as it is.
    """
    labels = _labels_in(folder)
    if len(set(labels.values())) <= 1 and all(map(is_finished, wanted)):
        return
    others = {path for path in labels if labels[path] != label}
    if not others:
        return
    models = f"another model ({labels[min(others)]}) than this run's ({label})"
    again = others.intersection(wanted)
    mark_outdated(again)
    if again:
        note(f"{folder}: {len(again)} of its frames are colored again, as they come from {models}")
    if others != again:
        advice = "run it on all frames with --skip-existing to replace them"
        note(f"{folder}: {len(others - again)} of its other frames come from {models}; {advice}")
