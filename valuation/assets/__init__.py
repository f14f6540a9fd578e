"""Models of what is held."""
