"""Let a stroke change one whole thing in a picture that has colors, and nothing else."""
