"""The methods for one picture: a file or a folder for each command."""
