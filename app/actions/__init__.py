"""The commands of the window, one file for each group."""
