"""What the tests do inside Krita, with its own Python. Files are named from the working folder."""

import os
import time

from krita import InfoObject, Krita, Selection
from PyQt5 import QtWidgets

SRGB = "sRGB-elle-V2-srgbtrc.icc"
GREEN, RED, BLUE = (60, 150, 70), (200, 40, 30), (40, 70, 200)


def _settle(document):
    """Let Krita finish a change. It can crash if the next one comes sooner than a user's would."""
    document.waitForDone()
    for _ in range(10):
        time.sleep(0.02)
        QtWidgets.QApplication.processEvents()


def _open(name):
    Krita.instance().setBatchmode(True)  # or an error would wait in a dialog
    document = Krita.instance().openDocument(os.path.abspath(name))
    Krita.instance().setBatchmode(False)
    assert document, f"Krita cannot open {name}"
    document.setBatchmode(True)
    _settle(document)
    return document


def _save(document, *names):
    document.refreshProjection()
    _settle(document)
    options = InfoObject()
    options.setProperty("alpha", True)
    options.setProperty("saveSRGBProfile", True)
    for name in names:
        assert document.exportImage(os.path.abspath(name), options), name


def _fill(layer, color, left, top, width, height):
    red, green, blue = color
    layer.setPixelData(bytes([blue, green, red, 255]) * width * height, left, top, width, height)


def _add(document, parent, name, kind="paintlayer"):
    node = document.createNode(name, kind)
    parent.addChildNode(node, None)
    _settle(document)
    return node


def _add_mask(document, layer):
    """Use the menu, as a mask that a script creates has no pixels in Krita 5.1."""
    Krita.instance().activeWindow().addView(document)
    _settle(document)
    document.setActiveNode(layer)
    _settle(document)
    Krita.instance().action("add_new_transparency_mask").trigger()
    _settle(document)
    [mask] = layer.childNodes()
    return mask


def composite(names):
    """Save Krita's own composite of each file as NAME.krita.png."""
    for name in names:
        document = _open(name)
        _save(document, f"{name}.krita.png")
        document.close()


def edit(name, layer_name, added, erased, outputs):
    """Turn a layer green, extend its mask by one box and erase another, and save the document."""
    document = _open(name)
    layer = document.nodeByName(layer_name)
    whole = 0, 0, document.width(), document.height()
    pixels = bytearray(bytes(layer.pixelData(*whole)))
    for channel, value in enumerate(reversed(GREEN)):  # a fill with the alpha locked
        pixels[channel::4] = bytes([value]) * (len(pixels) // 4)
    layer.setPixelData(bytes(pixels), *whole)
    if layer.childNodes():  # a PSD's layer mask
        [mask] = layer.childNodes()
        mask.setPixelData(b"\xff" * added[2] * added[3], *added)
    else:
        _fill(layer, GREEN, *added)
        mask = _add_mask(document, layer)
    mask.setPixelData(bytes(erased[2] * erased[3]), *erased)
    _save(document, *outputs)


def draw(name, outputs):
    """Color a gray picture from nothing. gimp_scripts.scm makes the same layers."""
    document = _open(name)
    document.setColorSpace("RGBA", "U8", SRGB)
    _settle(document)
    root = document.rootNode()
    group = _add(document, root, "Kleidung", "grouplayer")
    group.setBlendingMode("color")
    group.setOpacity(204)
    moved = _add(document, group, "Löffel 匙")
    _fill(moved, RED, 0, 0, 30, 20)
    moved.move(-10, 5)
    masked = _add(document, root, "masked")
    masked.setBlendingMode("color")
    masked.setOpacity(128)
    _fill(masked, GREEN, 40, 10, 40, 20)
    mask = _add_mask(document, masked)
    mask.setPixelData(bytes(20 * 20), 60, 10, 20, 20)
    _fill(_add(document, root, "paint"), BLUE, 30, 40, 20, 10)
    hidden = _add(document, root, "hidden group", "grouplayer")
    _fill(_add(document, hidden, "hidden"), RED, 60, 40, 20, 10)
    hidden.setVisible(False)
    _save(document, *outputs)


def import_plugin(archive, resources):
    from plugin_importer.plugin_importer import PluginImporter

    return [each["name"] for each in PluginImporter(archive, resources, bool).import_all()]


def _visible(kind):
    widgets = QtWidgets.QApplication.topLevelWidgets()
    return [each for each in widgets if isinstance(each, kind) and each.isVisible()]


def _configure(program, options):
    Krita.instance().action("huecli_settings").trigger()
    [dialog] = [each for each in _visible(QtWidgets.QDialog) if "Settings" in each.windowTitle()]
    for field, text in zip(dialog.findChildren(QtWidgets.QLineEdit), (program, options)):  # noqa: B905
        field.setText(text)
    dialog.accept()


def _colorize(picture, selection=None, cancel=False):
    """Use the plug-in's action on a picture, and tell what the user would see."""
    document = _open(picture)
    Krita.instance().activeWindow().addView(document)
    Krita.instance().setActiveDocument(document)
    if selection:
        area = Selection()
        area.select(*selection, 255)
        document.setSelection(area)
    yield
    Krita.instance().action("huecli_colorize").trigger()
    steps = 0
    was_modal = False
    while _visible(QtWidgets.QProgressDialog):
        was_modal |= QtWidgets.QApplication.activeModalWidget() is not None
        if cancel:
            _visible(QtWidgets.QProgressDialog)[0].findChild(QtWidgets.QPushButton).click()
        yield
        steps += 1
    for _ in range(25):
        yield
    boxes = _visible(QtWidgets.QMessageBox)
    seen = {
        "messages": [box.text() for box in boxes],
        "layers": {
            top.name(): [each.name() for each in top.childNodes()]
            for top in document.topLevelNodes()
        },
        "steps_while_running": steps,
        "was_modal": was_modal,
    }
    for box in boxes:
        box.accept()
    return document, seen


def use_plugin(runs):
    """Do each run, which has the plug-in's settings and the arguments of `_colorize`."""
    results = {}
    for name, run in runs.items():
        _configure(run.pop("program"), run.pop("options"))
        document, results[name] = yield from _colorize(**run)
        _save(document, f"{name}.png")
    return results
