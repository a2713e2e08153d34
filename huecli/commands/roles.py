"""The parts that a second picture can play in a command."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """What a companion gives, from which follows how it is paired, converted and placed."""

    name: str  # in errors and in JSON
    gives_colors: bool = False  # so it is converted to the result's profile
    gives_tone: bool = False  # so the result gets its tone curve
    gives_frame: bool = False  # so the result gets its size and resolution
    layer_ending: str = ""  # a layer lies on the frame, and its stem may add this to the input's
    repeatable: bool = False
    optional_noun: str = ""  # what the summary calls it, if a folder may have none for a picture
    is_layered: bool = False  # its files are read layer by layer, and not as one picture


LUMINANCE = Role("luminance", gives_tone=True, gives_frame=True)
HISTOGRAM = Role("histogram", gives_tone=True)
SOURCE = Role("source", gives_colors=True, repeatable=True)
SCRIBBLES = Role("scribbles", gives_colors=True, layer_ending="_marks", optional_noun="marks")
RETOUCH = Role("retouch", gives_colors=True, layer_ending="_retouch", optional_noun="retouching")
MASK = Role("mask", layer_ending="_mask")
REGIONS = Role("regions", layer_ending="_regions", optional_noun="regions", is_layered=True)

LAYER_ENDINGS = tuple(role.layer_ending for role in (SCRIBBLES, RETOUCH, MASK, REGIONS))
