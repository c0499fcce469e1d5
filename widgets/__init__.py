"""Panes, docks and dialogs. They draw a study and emit edits, and compute nothing."""
