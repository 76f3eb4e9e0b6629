"""From chosen columns to points."""
