"""Reduce and compare frames: their motion, their detail and their exposure."""
