"""Points and regions on the circle and the sphere."""
