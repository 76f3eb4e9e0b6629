"""Uncut fits, as sums of their kernels. These modules load Numba, so only a job that needs one imports it."""
