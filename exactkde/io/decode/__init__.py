"""From a table and its Schema to points. Nothing here guesses."""
