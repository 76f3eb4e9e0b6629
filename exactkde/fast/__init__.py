"""The float64 arithmetic: stable recurrences in NumPy, and ducc0 transforms."""
