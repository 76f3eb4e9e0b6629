"""Choosing a kernel and a bandwidth from the data."""
