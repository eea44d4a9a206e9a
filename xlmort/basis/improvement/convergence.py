"""The cubic along which both the CMI's and the SOA's methods move an improvement to its long-term rate."""

import numpy as np

from xlmort.core.arrays import Floats


def converging(initial: Floats, goal: Floats | float, period: Floats, elapsed: Floats, slope: Floats) -> Floats:
    """L + (I - L)(1 - 3u² + 2u³) + D t (1 - u)², with u = t / T, and L once t reaches T. The arguments broadcast."""
    part = np.minimum(elapsed / np.maximum(period, 1e-9), 1.0)
    return goal + (initial - goal) * (1 - part * part * (3 - 2 * part)) + slope * elapsed * (1 - part) ** 2


def slope_leaving(share: float, gap: Floats, period: Floats) -> Floats:
    """The initial slope D that leaves this share of the gap I - L half way through the period."""
    return (8 * share - 4) * gap / np.maximum(period, 1e-9)
