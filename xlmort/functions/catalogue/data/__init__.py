"""Functions that prepare and describe data."""
