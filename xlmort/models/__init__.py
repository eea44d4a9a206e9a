"""Model specs, the one fitter, Lee-Carter estimators, P-splines and several populations."""
