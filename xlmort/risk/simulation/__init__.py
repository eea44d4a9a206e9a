"""Paths of future mortality, and what is measured on them."""
