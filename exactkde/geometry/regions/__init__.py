"""Parts of a space: arcs, boxes, caps and polygons."""
