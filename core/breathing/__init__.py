"""Apneas, hypopneas and desaturations, from whichever signals a night recorded."""
