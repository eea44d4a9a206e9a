"""Discounting, contracts, premiums, reserves and portfolios."""
