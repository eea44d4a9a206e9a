"""Comparing what a host returns with what Python does."""

from pytest import approx


def close_to(result):
    """Equal to a cell, or to rows, whose numbers agree to 1e-9."""
    if isinstance(result, list):
        return [close_to(each) for each in result]
    return approx(result, rel=1e-9, abs=1e-9) if isinstance(result, float) else result
