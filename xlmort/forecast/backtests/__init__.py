"""Forecasts set beside what happened."""
