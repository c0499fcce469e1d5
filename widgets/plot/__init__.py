"""What panes are made of: the canvas, the base classes, and the stack that holds them."""
