"""Parameter sheets, and the options of fits and forecasts."""
