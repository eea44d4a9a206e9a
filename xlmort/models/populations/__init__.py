"""Models of several populations at once."""
