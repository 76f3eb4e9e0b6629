"""From a polygon's rings to its boundary, in floats and exactly."""
