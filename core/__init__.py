"""Everything that a script or a cluster job could want. Imports no Qt."""

__version__ = "0.1.0"
