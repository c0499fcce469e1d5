"""Heart rate variability: the measures of the 1996 Task Force, and nonlinear ones."""
