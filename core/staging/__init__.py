"""Suggested sleep stages from the heartbeat, and the fitting of the models that give them."""
