"""Weighted points in a space."""
