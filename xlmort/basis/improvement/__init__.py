"""Scales of mortality improvement, and the tables that they give."""
