"""One file for each thing that is detected in, or derived from, a study."""
