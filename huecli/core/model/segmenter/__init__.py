"""Segment Anything 2.1 (Ravi et al., 2024) in NumPy: its tiny model, for single pictures."""
