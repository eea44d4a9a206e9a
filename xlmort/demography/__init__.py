"""Demographic rates, indices and mortality improvement."""
