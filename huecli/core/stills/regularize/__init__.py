"""Cleaning and filling in the color of an image that has some."""
