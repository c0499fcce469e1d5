"""Figures of a night that follow from its hypnogram."""
