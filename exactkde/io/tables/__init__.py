"""A file's bytes, and the table that every format makes of them."""
