"""The parts of the HRV dock."""
