"""Figures as plain data, drawn as SVG: the same in a window and in a file, and with no Qt."""
