"""Regions' boundaries as curves in balls, and the proof that they bound a region."""
