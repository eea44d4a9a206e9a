"""Commutation columns."""

import math

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.named_columns import NamedColumns
from xlmort.pricing.discount import FlatRate
from xlmort.pricing.life import Life
from xlmort.pricing.value import diverges, finite


def commutation(life: Life, age: int, discount: FlatRate, radix: float, origin: int = 0) -> NamedColumns:
    """Age, lx, Dx, Nx, Sx, Cx, Mx, Rx, from a whole age. Dx = v^(x - origin) lx, and the sums take in an open age."""
    life.require(math.inf)
    qx, later = life.qx, 0.0
    if life.tail_force is not None:
        force = float(life.tail_force)
        if force + discount.final_force < 1e-9:
            raise diverges(force)
        qx, later = np.append(qx, -math.expm1(-force)), 1 / math.expm1(force + discount.final_force)

    def tail_sums(column: Floats) -> Floats:
        """After the last row each column falls geometrically, which adds `later` times its last value."""
        return np.cumsum(column[::-1])[::-1] + column[-1] * later

    times = np.arange(len(qx), dtype=float)
    lx = radix * life.survival(times)
    with np.errstate(over="ignore", invalid="ignore"):
        d = lx * discount.factors(age - origin + times)
        c = d * qx / (1 + discount.rate)
        n, m = tail_sums(d), tail_sums(c)
        columns = {"Dx": d, "Nx": n, "Sx": tail_sums(n), "Cx": c, "Mx": m, "Rx": tail_sums(m)}
    return finite({"Age": age + np.arange(len(qx)), "lx": lx, **columns})
