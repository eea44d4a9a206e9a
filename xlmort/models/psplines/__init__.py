"""P-splines through log death rates, in one and two dimensions."""
