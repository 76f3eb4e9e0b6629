"""Exact and fixed-point integer arithmetic on whole arrays."""
