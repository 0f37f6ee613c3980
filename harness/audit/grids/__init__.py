"""A table of results on several grids."""
