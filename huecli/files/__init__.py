"""Images, presets and tables on disk."""
