"""The parts of the Poles dock, and what it shares with the HRV dock and the panes."""
