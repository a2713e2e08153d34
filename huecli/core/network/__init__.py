"""One small image network, used only to tell which places show the same kind of thing."""
