"""Find the prints on an album's page or a scanner's glass, and cut them out."""
