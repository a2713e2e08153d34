"""Coloring film: shots, keys, and color that follows the motion."""
