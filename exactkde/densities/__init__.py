"""A fit's density in float64: what the layers above may ask of one, and the forms that answer."""
