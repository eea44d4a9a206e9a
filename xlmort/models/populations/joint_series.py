"""A group's trends and a country's deviations as one time series, estimated together by maximum likelihood.

K(t) = K(t-1) + theta + e and kappa(t) = a kappa(t-1) + c + d, with the shocks of every sex jointly normal.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError

FEWEST_STEPS = 10
_MOST_ROUNDS = 5_000
_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class JointDynamics:
    """x(t) = constant + slope x(t-1) + shock. The series run K, kappa for one sex, and then for the next."""

    constants: Floats  # (series,)
    slopes: Floats  # (series,): 1 for each K
    covariance: Floats  # (series, series)

    def residuals(self, series: Floats) -> Floats:
        """(series, steps) from (series, years); NaN for a step that either of its years is missing from."""
        return series[:, 1:] - self.constants[:, None] - self.slopes[:, None] * series[:, :-1]


def estimate_dynamics(series: Floats) -> JointDynamics:
    """`series` is (series, years), with NaN before the country's data start and in years with no weight.

    Steps that only the trends have count with their own marginal likelihood. Generalised least squares and the
    covariance given its residuals take turns until neither moves.
    """
    count = len(series)
    trends, deviations = np.arange(0, count, 2), np.arange(1, count, 2)
    known = ~np.isnan(np.diff(series))
    of_trends, of_all = known[trends].all(axis=0), known.all(axis=0)
    if of_all.sum() < FEWEST_STEPS:
        raise InputError(
            f"the time series need {FEWEST_STEPS} steps from one year to the next, and there are {of_all.sum()}. "
            "Give more years."
        )
    # The coefficients are each series' constant, and then each deviation's slope.
    before = np.nan_to_num(series[:, :-1]).T
    observed = np.nan_to_num(series[:, 1:]).T - before * (np.arange(count) % 2 == 0)
    design = np.zeros((len(before), count, count + len(deviations)))
    design[:, np.arange(count), np.arange(count)] = 1.0
    design[:, deviations, count + np.arange(len(deviations))] = before[:, deviations]

    covariance, coefficients = np.eye(count), np.zeros(design.shape[2])
    try:
        for _ in range(_MOST_ROUNDS):
            precision = np.zeros((len(before), count, count))
            precision[np.ix_(of_trends, trends, trends)] = np.linalg.inv(covariance[np.ix_(trends, trends)])
            precision[of_all] = np.linalg.inv(covariance)
            weighted = (precision @ design).reshape(-1, design.shape[2]).T
            previous = coefficients
            coefficients = np.linalg.solve(weighted @ design.reshape(-1, design.shape[2]), weighted @ observed.ravel())
            errors = observed - design @ coefficients
            covariance = _covariance(errors[of_trends][:, trends], errors[of_all])
            if np.abs(coefficients - previous).max() < _TOLERANCE * max(np.abs(coefficients).max(), 1.0):
                slopes = np.ones(count)
                slopes[deviations] = coefficients[count:]
                return JointDynamics(coefficients[:count], slopes, covariance)
    except np.linalg.LinAlgError:
        pass
    raise InputError(
        "the time series have no joint estimate, as happens when one of them is constant or repeats another. "
        "Check that the group and the country, and the two sexes, are different data."
    )


def _covariance(of_trends: Floats, of_all: Floats) -> Floats:
    """Anderson's estimate: the trends' own from all their steps, and the deviations by regression on the trends."""
    own = of_trends.T @ of_trends / len(of_trends)
    loadings = np.linalg.lstsq(of_all[:, ::2], of_all, rcond=None)[0]
    rest = of_all - of_all[:, ::2] @ loadings
    return np.asarray(loadings.T @ own @ loadings + rest.T @ rest / len(rest))
