"""Every guess about a table, made in one step, `settle`, and recorded in a `Schema`."""
