"""Time series, projection and backtests."""
