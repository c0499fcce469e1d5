"""Tables of stages and events: which column is which, and when each row begins and ends."""
