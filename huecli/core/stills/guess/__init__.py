"""The model's own guess at a picture's colors."""
