"""Corrections of a picture: prompts select a mask, and a mask with a color is a region."""
