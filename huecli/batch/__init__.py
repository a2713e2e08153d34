"""From a command line's words to jobs, and from jobs to reports, here or on a cluster."""
