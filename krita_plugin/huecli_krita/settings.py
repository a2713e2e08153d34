"""Where the command is, and which further options it gets. Krita stores both."""

import shlex

from krita import Krita

from .qt import QtWidgets

GROUP = "huecli"
DEFAULTS = {"program": "huecli", "options": "--layers things"}
LABELS = {"program": "The huecli command", "options": "Options of huecli colorize"}


def _stored(key: str) -> str:
    return Krita.instance().readSetting(GROUP, key, DEFAULTS[key])


def program() -> str:
    return _stored("program").strip().strip('"')


def options() -> list[str]:
    """Return the options as words. A backslash stays, as Windows' paths need it."""
    words = shlex.shlex(_stored("options"), posix=True)
    words.whitespace_split = True
    words.escape = ""
    words.commenters = ""
    return list(words)


def show_dialog(parent: QtWidgets.QWidget) -> None:
    dialog = QtWidgets.QDialog(parent)
    dialog.setWindowTitle("huecli Settings")
    dialog.setMinimumWidth(560)
    form = QtWidgets.QFormLayout(dialog)
    fields = {key: QtWidgets.QLineEdit(_stored(key)) for key in DEFAULTS}
    for key, field in fields.items():
        form.addRow(LABELS[key], field)
    kinds = QtWidgets.QDialogButtonBox.StandardButton
    buttons = QtWidgets.QDialogButtonBox(kinds.Ok | kinds.Cancel)
    form.addRow(buttons)

    def store() -> None:
        for key, field in fields.items():
            Krita.instance().writeSetting(GROUP, key, field.text())

    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.accepted.connect(store)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
