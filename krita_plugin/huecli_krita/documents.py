"""Take a picture out of a Krita document, and put the result's layers in."""

from pathlib import Path

from krita import Document, InfoObject, Krita

GROUP_NAME = "huecli"
PHOTOGRAPH_NAME = "Photograph [huecli]"
SRGB = "sRGB-elle-V2-srgbtrc.icc"


def export_picture(document: Document, path: Path) -> bool:
    """Write what the document shows as a PNG with its profile, and tell whether that worked."""
    options = InfoObject()
    options.setProperty("alpha", True)
    options.setProperty("compression", 1)
    options.setProperty("saveSRGBProfile", True)
    was_batch = document.batchmode()
    document.setBatchmode(True)  # so that no dialog opens
    try:
        return document.exportImage(str(path), options)
    finally:
        document.setBatchmode(was_batch)


def export_selection(document: Document, path: Path) -> bool:
    """Write the selection as a PGM mask, and tell whether there is one."""
    selection = document.selection()
    if selection is None or not selection.width() or not selection.height():
        return False
    width, height = document.width(), document.height()
    header = f"P5 {width} {height} 255\n".encode()
    path.write_bytes(header + bytes(selection.pixelData(0, 0, width, height)))
    return True


def add_layers(document: Document, path: Path) -> None:
    """Add a result's color layers on top, as a group that keeps the luminance below it."""
    if document.colorModel() != "RGBA":
        document.setColorSpace("RGBA", "U8" if document.colorDepth() == "U8" else "U16", SRGB)
    result = Krita.instance().openDocument(str(path))
    group = document.createNode(GROUP_NAME, "grouplayer")
    group.setBlendingMode("color")
    document.rootNode().addChildNode(group, None)
    for layer in result.topLevelNodes():
        if layer.name() != PHOTOGRAPH_NAME:
            group.addChildNode(layer.duplicate(), None)
    result.close()
    document.refreshProjection()
