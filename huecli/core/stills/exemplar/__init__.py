"""Colorizing from photographs that have the wanted colors."""
