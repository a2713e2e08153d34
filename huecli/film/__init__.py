"""Film between the command line and the files: its plan, its jobs and its outputs."""
