"""Figures. Users' text is drawn as it is, never as mathtext."""
