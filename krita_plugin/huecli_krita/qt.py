"""The Qt that Krita was built with: 5 up to Krita 5, and then 6."""

from krita import Krita

if int(Krita.instance().version().partition(".")[0]) < 6:
    from PyQt5 import QtCore, QtWidgets
else:
    from PyQt6 import QtCore, QtWidgets

__all__ = ["QtCore", "QtWidgets"]
