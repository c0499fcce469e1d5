"""Breath sounds: detection, playback and the live monitor."""
