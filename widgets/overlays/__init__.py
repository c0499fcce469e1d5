"""One file for each thing that is drawn on other panes."""
