"""The arguments of simulations."""
