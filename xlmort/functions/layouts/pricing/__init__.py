"""Contracts, policies and interest as arguments."""
