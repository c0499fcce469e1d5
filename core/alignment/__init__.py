"""Puts two devices on one time base, and measures how well they agree."""
