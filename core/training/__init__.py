"""Fitting models on a laboratory's own scored nights."""
