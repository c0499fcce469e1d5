"""Writing EDF+ in bounded memory. The libraries write no gaps, or cut and drop annotations."""
