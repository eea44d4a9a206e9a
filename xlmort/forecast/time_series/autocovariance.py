"""The autocovariances of a stationary ARMA process.

A search asks for thousands of them, and statsmodels' `arma_acovf` would take half of its time.
"""

from operator import mul

import numpy as np

from xlmort.core.arrays import Floats


def autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """At lags from 0, for shocks of variance 1.

    g(k) - ar1 g(k - 1) - ... is the covariance of the moving average with the value k steps back. The first p + 1 of
    these equations are solved together, as g(-k) = g(k), and the rest one by one.
    """
    phi, theta = ar.tolist(), [1.0, *ma.tolist()]
    p, responses = len(phi), [1.0]
    for weight in theta[1:]:
        responses.append(weight + sum(map(mul, phi, reversed(responses))))
    shared = [sum(map(mul, theta[lag:], responses)) for lag in range(len(theta))] + [0.0] * max(count, p)
    equations = np.eye(p + 1)
    for lag in range(p + 1):
        for back, weight in enumerate(phi, 1):
            equations[lag, abs(lag - back)] -= weight
    found = np.linalg.solve(equations, shared[: p + 1]).tolist()
    for part in shared[p + 1 : count]:
        found.append(part + sum(map(mul, phi, reversed(found))))
    return np.array(found[:count])
