"""Securities on mortality, and hedges with them."""
