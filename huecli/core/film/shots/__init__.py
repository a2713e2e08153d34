"""Find a film's shots, and tell what each one shows."""
