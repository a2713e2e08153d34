"""Film between the command line and the files: what is colored, and what is kept meanwhile."""
