"""Keeping a study: its file, the journal of edits since the last save, and its sources."""
