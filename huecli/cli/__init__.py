"""The command line. Modules here import NumPy only once a command runs, so help is instant."""
