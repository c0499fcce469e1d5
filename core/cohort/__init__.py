"""Statistics over many nights. The person, not the night or the epoch, is the unit throughout."""
