"""The longevity risk of a whole pension scheme: shocks, trend, chance, and the one-year view."""
