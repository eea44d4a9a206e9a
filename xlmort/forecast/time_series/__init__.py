"""Time-series models of one index."""
