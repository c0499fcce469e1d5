"""Playback, and the parts of the sound pane."""
