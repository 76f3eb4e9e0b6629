"""Which table and which columns hold the points."""
