"""Models of what is owed."""
