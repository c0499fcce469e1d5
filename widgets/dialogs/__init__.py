"""Dialogs collect values and change no data."""
