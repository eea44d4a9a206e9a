"""The ranges and options of a pension valuation."""
