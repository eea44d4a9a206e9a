"""The Newton fitter: its likelihoods, information matrix and starts."""
