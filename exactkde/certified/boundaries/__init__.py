"""Regions' boundaries as curves in balls."""
