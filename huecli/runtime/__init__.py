"""What every part runs on: threads, compiled kernels and their cache, and progress."""
