"""The live monitor's window."""
