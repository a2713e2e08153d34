"""Read marks from layers and painted copies, and sum them up as strokes or as hints."""
