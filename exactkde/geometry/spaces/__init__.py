"""Where points live, and how places there are written: angles, clocks, dates and frames."""
