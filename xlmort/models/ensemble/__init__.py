"""The ensemble: a forecast that mixes trends over several spans of years, and a long-term rate."""
