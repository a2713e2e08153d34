"""The three papers as published."""
