"""Errors, exact numbers, enclosures, the precision plan and limits."""
