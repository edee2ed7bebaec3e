"""A plant as the tables of `records`. This is plain Python, and runs once for each plant."""
