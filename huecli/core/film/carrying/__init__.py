"""Carry the colors of keys through a shot, along the motion and by likeness."""
