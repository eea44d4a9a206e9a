"""Profit testing: the projection of policies, step by step, and the measures of their profit."""
