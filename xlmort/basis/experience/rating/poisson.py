"""Rating factors from cells: ln(deaths / expected) is a sum of terms, fitted by statsmodels' GLM."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from xlmort.basis.experience.investigation import Amounts, distinct_rows
from xlmort.basis.experience.rating.comparison import comparison
from xlmort.basis.experience.rating.terms import Factor, RatingDesign, Term, design_of
from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn

NO_MAXIMUM = "the fit does not settle, as some level or end of a scale has too few deaths. Give fewer factors."


def _glm(matrix: Floats, actual: Floats, expected: Floats) -> Floats:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    sizes = np.abs(matrix).max(axis=0)  # so that amounts of money and ones are solved together accurately
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a model with a parameter for each row fits perfectly, and is welcome
        try:
            fit = GLM(actual, matrix / sizes, Poisson(), exposure=expected).fit(tol_criterion="params", atol=1e-10)
        except (ValueError, np.linalg.LinAlgError):
            raise InputError(NO_MAXIMUM) from None
    if not fit.converged or np.abs(fit.params[1:]).max(initial=0) > 25:
        raise InputError(NO_MAXIMUM)
    return np.asarray(fit.params / sizes)


@dataclass(frozen=True, eq=False)
class PoissonRating:
    """By cell: `actual`, `expected`, `size` (the variance of a claim over its mean) and `pattern`, its row of the
    design, which cells with the same factors share. `given_dispersion` is None to estimate it."""

    design: RatingDesign
    pattern: Ints
    actual: Floats
    expected: Floats
    size: Floats
    given_dispersion: float | None

    def _solve(self, parameters: int) -> Floats:
        sums = (np.bincount(self.pattern, each).astype(float) for each in (self.actual, self.expected))
        return _glm(self.design.matrix[:, :parameters], *sums)

    def _fitted(self, values: Floats) -> Floats:
        return self.expected * np.exp(self.design.matrix[:, : len(values)] @ values)[self.pattern]

    @cached_property
    def values(self) -> Floats:
        return self._solve(self.design.matrix.shape[1])

    @property
    def freedom(self) -> int:
        return len(self.actual) - len(self.values)

    @cached_property
    def pearson(self) -> float:
        fitted = self._fitted(self.values)
        return float(((self.actual - fitted) ** 2 / (fitted * self.size)).sum())

    @property
    def dispersion(self) -> float:
        if self.given_dispersion is not None:
            return self.given_dispersion
        if self.freedom < 1:
            raise InputError("option dispersion is estimated from cells to spare, and there are none. Give a number.")
        return max(self.pearson / self.freedom, 1.0)

    def covariance(self, values: Floats) -> Floats:
        """The sandwich estimate, which by lives is the inverse of the information."""
        matrix, fitted = self.design.matrix[:, : len(values)], self._fitted(values)
        information, variance = (
            matrix.T @ (matrix * np.bincount(self.pattern, weights)[:, None])
            for weights in (fitted, fitted * self.size)
        )
        inverse = np.linalg.inv(information)
        return self.dispersion * inverse @ variance @ inverse

    def _deviance(self, values: Floats) -> float:
        from scipy.special import xlogy

        fitted = self._fitted(values)
        return float(2 * (xlogy(self.actual, self.actual / fitted) - self.actual + fitted).sum())

    def statistics(self) -> dict[str, float]:
        return {
            "cells": len(self.actual),
            "parameters": len(self.values),
            "deviance": self._deviance(self.values),
            "pearson": self.pearson,
            "df": self.freedom,
            "pearson_ratio": self.pearson / self.freedom if self.freedom > 0 else np.nan,
            "dispersion": self.dispersion,
        }

    def compared(self) -> pd.DataFrame:
        """By lives the test is the fall in deviance. By amounts there is no likelihood, and it is Wald's."""
        ends = [1, *self.design.ends]
        fits = [self._solve(end) for end in ends]
        deviances = [self._deviance(values) for values in fits]
        if np.allclose(self.size, 1):
            return comparison(self.design, deviances, list(-np.diff(deviances) / self.dispersion), self.dispersion)
        tests = [
            float(values[start:] @ np.linalg.solve(self.covariance(values)[start:, start:], values[start:]))
            for start, values in zip(ends, fits[1:], strict=False)
        ]
        return comparison(self.design, deviances, tests, None)

    def warn_of_overdispersion(self) -> None:
        """Pearson's statistic has the variance 2 + 1/deaths in each cell, which is large where cells are thin."""
        spread = np.sqrt((2 + self.size / self._fitted(self.values)).sum())
        ratio = self.pearson / max(self.freedom, 1) / self.dispersion
        if self.freedom > 0 and ratio > 1.2 and self.freedom * (ratio - 1) > 4 * spread:
            warn(
                f"Deaths vary {ratio:.1f} times as much as the model allows, so the intervals should be about "
                f"{ratio**0.5:.1f} times as wide. Add a missing factor, such as age, or set option "
                f"dispersion={ratio * self.dispersion:.1f}."
            )


def fit_rating(
    counted: Amounts, rates: Floats, terms: Sequence[Term], factors: Mapping[str, Factor], dispersion: float | None
) -> PoissonRating:
    """Every cell must have exposure and a rate. Amounts are put in units of a typical claim."""
    codes = np.column_stack([np.zeros(len(rates), dtype=np.int64), *(factor.codes for factor in factors.values())])
    patterns, pattern = distinct_rows(codes)
    merged = {name: replace(factor, codes=patterns[:, j]) for j, (name, factor) in enumerate(factors.items(), 1)}
    design = design_of(terms, merged, np.bincount(pattern, counted.deaths).astype(float))
    unit = (counted.squares @ rates) / (counted.exposure @ rates)
    size = counted.squares / counted.exposure / unit
    return PoissonRating(design, pattern, counted.deaths / unit, counted.exposure * rates / unit, size, dispersion)
