"""Simulation, bootstrap, capital and longevity securities."""
