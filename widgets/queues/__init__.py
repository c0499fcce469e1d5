"""One file for each review queue."""
