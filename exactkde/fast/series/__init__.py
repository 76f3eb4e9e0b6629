"""Fits that are a finite series."""
