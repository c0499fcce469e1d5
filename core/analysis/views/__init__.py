"""Results arranged for the window to draw, so that widgets compute nothing."""
