"""Fitting, the two KDE classes, and what is computed from a fit."""
