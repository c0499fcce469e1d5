"""Signal processing that belongs to no single method."""
