"""Legendre and Beta functions."""
