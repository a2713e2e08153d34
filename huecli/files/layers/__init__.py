"""Files of layers: the regions that a user stores, and results for an image editor."""

LAYERED_SUFFIXES = (".ora", ".psd", ".psb")
