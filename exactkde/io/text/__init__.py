"""What one name or one cell says."""
