"""Capital for longevity: standard shocks, one-year risk and model risk."""
