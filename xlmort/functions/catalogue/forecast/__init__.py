"""Functions that forecast and backtest."""
