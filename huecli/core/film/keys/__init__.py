"""Place a user's keys on their frames, or make keys from sources and the guess."""
