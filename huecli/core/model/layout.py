"""What the NumPy model and its training must agree on. A change here needs new weights."""

TAPS = ((2,), (4,), (7, 10), (14, 15))  # the backbone's blocks read at strides 4, 8, 16 and 32
CELL = 4  # pixels along the side of a described place
FILM_CELL = 8  # the same in a frame of film
UNIT = 25.0  # levels of chroma that the model counts as 1
SPAN = 256.0  # pixels that it counts as a distance of 1
REGION_REACH = 40.0  # cells over which the `region` embedding is smoothed where there is no wall
PIXEL_REACH = 40.0  # pixels over which an estimate is smoothed where there is no wall
ROUNDING = 1e-3  # added to squared distances, so that their root has a slope at zero

OUTPUTS = {
    "mean": 2,  # the expected tint
    "guess": 2,  # the typical tint, which is neutral where the expected one is a muddy blend
    "amplitudes": 3,  # how far the tint may stray, for the near, far and source embeddings
    "near": 8,  # an embedding in which neighbors of one color lie close
    "slope": 8,  # how that changes with the tone within the cell
    "region": 8,  # more of it, which is smoothed up to the cells' walls
    "far": 12,  # an embedding for things of one kind anywhere in the picture
    "source": 12,  # the same for things in another picture of the same scene
    "kind": 8,  # a coarser one, which holds between strangers: skin, sky, foliage
    "cell_walls": 2,  # between this cell and those below and beside it
    "pixel_walls": 4,  # between pixels: below, beside, per step of tone; and the cell's trust
}
"""The head's output channels for each cell, in order."""
