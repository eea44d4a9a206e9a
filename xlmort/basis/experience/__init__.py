"""A portfolio's own deaths, and what they say of a standard table."""
