"""One definition per command, for the command line, batches, clusters and Python alike."""
