"""Uncut fits, as sums of their kernels."""
