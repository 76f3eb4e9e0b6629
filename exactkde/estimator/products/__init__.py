"""What is computed from a fit: grids, regions, modes, bands and overlaps."""
