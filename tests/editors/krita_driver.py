"""A Krita plug-in that calls one function of krita_scripts.py, writes its answer and ends Krita."""

import faulthandler
import inspect
import json
import os
import traceback
from pathlib import Path

from krita import Extension, Krita
from PyQt5.QtCore import QTimer

from . import krita_scripts

faulthandler.enable()

CALL = json.loads(os.environ["DRIVER_CALL"])


def _steps():
    """A script that is a generator yields whenever Krita's event loop should run."""
    result = getattr(krita_scripts, CALL["function"])(*CALL["arguments"])
    return (yield from result) if inspect.isgenerator(result) else result


def _advance(steps):
    try:
        next(steps)
    except StopIteration as end:
        outcome = {"result": end.value}
    except Exception:
        outcome = {"error": traceback.format_exc()}
    else:
        QTimer.singleShot(20, lambda: _advance(steps))
        return
    Path(CALL["answer"]).write_text(json.dumps(outcome))
    os._exit(0)  # quitting would ask about unsaved documents


class Driver(Extension):
    def setup(self):
        pass

    def createActions(self, window):
        QTimer.singleShot(1000, lambda: _advance(_steps()))


Krita.instance().addExtension(Driver(Krita.instance()))
