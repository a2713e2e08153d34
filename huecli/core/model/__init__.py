"""The trained color model: one description of a picture, and the estimates that rest on it."""
