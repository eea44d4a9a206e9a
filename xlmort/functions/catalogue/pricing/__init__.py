"""Functions for prices, premiums and reserves."""
