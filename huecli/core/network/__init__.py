"""The backbone: a small image classifier, whose inner layers the trained heads read."""
