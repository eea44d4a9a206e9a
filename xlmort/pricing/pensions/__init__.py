"""Pensions valued on real dates: members, their increases and spouses, and the analysis of a change of basis."""
