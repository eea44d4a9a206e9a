"""Functions that fit and compare models."""
