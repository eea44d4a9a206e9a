"""A matrix read by generation."""
