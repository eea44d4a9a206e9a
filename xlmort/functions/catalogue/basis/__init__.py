"""Functions for a company's basis."""
