"""Functions for simulation, capital and securities."""
