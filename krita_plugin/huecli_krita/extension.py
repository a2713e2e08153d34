"""The menu's two actions, and one run of the command in the background."""

from __future__ import annotations

import tempfile
from pathlib import Path

from krita import Document, Extension, Krita, Window

from . import documents, settings
from .qt import QtCore, QtWidgets

MENU = "tools/scripts"
# Krita sets these for its own Python and libraries, and they would break the command's.
KRITAS_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH")

_running: set[Run] = set()  # Python would collect a run that only Qt refers to


def _show(text: str, is_error: bool = True) -> None:
    """Show a message without blocking the window."""
    box = QtWidgets.QMessageBox(Krita.instance().activeWindow().qwindow())
    icons = QtWidgets.QMessageBox.Icon
    box.setIcon(icons.Warning if is_error else icons.Information)
    box.setWindowTitle("huecli")
    box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    box.setText(text)
    box.setModal(False)
    box.setAttribute(QtCore.Qt.WidgetAttribute.WA_DeleteOnClose)
    box.show()


class Run(QtCore.QObject):
    """Colors one document. The window stays usable, and a small dialog can cancel it."""

    def __init__(self, document: Document, window: QtWidgets.QWidget) -> None:
        super().__init__(window)
        self._window = window  # its wrapper owns those of the dialog and the process
        self._document = document
        self._size = document.width(), document.height()
        self._folder = tempfile.TemporaryDirectory(prefix="huecli-")
        self._picture = Path(self._folder.name, "picture.png")
        self._result = Path(self._folder.name, "result.ora")
        self._is_canceled = False
        self._dialog = QtWidgets.QProgressDialog("huecli is coloring...", "Cancel", 0, 0, window)
        self._dialog.setWindowTitle("huecli")
        self._dialog.canceled.connect(self._cancel)
        self._process = QtCore.QProcess(self)
        self._process.finished.connect(self._finished)
        self._process.errorOccurred.connect(self._failed)

    def start(self, options: list[str]) -> None:
        _running.add(self)
        if not documents.export_picture(self._document, self._picture):
            self._end("Krita could not export the picture as PNG.")
            return
        mask = Path(self._folder.name, "selection.pgm")
        if documents.export_selection(self._document, mask):
            options = [*options, "--mask", str(mask)]
        environment = QtCore.QProcessEnvironment.systemEnvironment()
        for name in KRITAS_VARIABLES:
            environment.remove(name)
        environment.insert("PYTHONUTF8", "1")
        self._process.setProcessEnvironment(environment)
        self._dialog.show()
        arguments = ["colorize", str(self._picture), "--old-color", "replace", *options]
        self._process.start(settings.program(), [*arguments, "-o", str(self._result)])

    def _cancel(self) -> None:
        self._is_canceled = True
        self._process.kill()

    def _failed(self, error: QtCore.QProcess.ProcessError) -> None:
        if error == QtCore.QProcess.ProcessError.FailedToStart:
            advice = "Install huecli, and give its full path in Tools > Scripts > huecli Settings."
            self._end(f"The command '{settings.program()}' could not be started. {advice}")

    def _finished(self, status: int) -> None:
        lines = bytes(self._process.readAllStandardError()).decode(errors="replace")
        lines = lines.replace(f"{self._picture}: ", "").strip()
        document = self._document
        if self._is_canceled or document not in Krita.instance().documents():
            self._end()
        elif status or not self._result.exists():
            self._end(lines or f"huecli ended with status {status}.")
        elif (document.width(), document.height()) != self._size:
            self._end("The picture was resized while huecli ran. Color it again.")
        else:
            documents.add_layers(document, self._result)
            self._end(lines, is_error=False)

    def _end(self, message: str = "", is_error: bool = True) -> None:
        self._dialog.hide()
        self._dialog.deleteLater()
        self._folder.cleanup()
        self.deleteLater()
        _running.discard(self)
        if message:
            _show(message, is_error)


class HuecliExtension(Extension):
    def setup(self) -> None:
        """Krita requires this method, but all is done for each window."""

    def createActions(self, window: Window) -> None:
        colorize = window.createAction("huecli_colorize", "Colorize with huecli", MENU)
        colorize.triggered.connect(self._colorize)
        configure = window.createAction("huecli_settings", "huecli Settings...", MENU)
        configure.triggered.connect(self._configure)

    def _colorize(self) -> None:
        document = Krita.instance().activeDocument()
        if document is None:
            _show("Open a picture first.")
            return
        try:
            options = settings.options()
        except ValueError as error:
            _show(f"The options in huecli Settings cannot be read: {error}.")
            return
        Run(document, Krita.instance().activeWindow().qwindow()).start(options)

    def _configure(self) -> None:
        settings.show_dialog(Krita.instance().activeWindow().qwindow())
