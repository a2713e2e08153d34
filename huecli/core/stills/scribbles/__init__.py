"""Colorizing from marks that a person drew."""
