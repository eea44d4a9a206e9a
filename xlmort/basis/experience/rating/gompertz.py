"""Gompertz's law fitted to the lives themselves, each observed only from its age at entry.

ln mu = level + slope * exact age, and each of level and slope is a sum of terms. The log-likelihood is the sum over
lives of died * ln mu at exit, less the integral of mu from entry to exit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmort.basis.experience.rating.comparison import comparison
from xlmort.basis.experience.rating.poisson import NO_MAXIMUM
from xlmort.basis.experience.rating.terms import (
    Coding,
    Factor,
    RatingDesign,
    check_coding,
    design_of,
    factor_of,
    terms_in,
)
from xlmort.basis.experience.records.headers import column_named, plain_name, require
from xlmort.basis.experience.records.ledger import Ledger
from xlmort.basis.experience.records.reader import RecordReader, label_column
from xlmort.basis.experience.records.screening import screened
from xlmort.basis.experience.records.settings import RecordRules
from xlmort.basis.experience.records.study import settle
from xlmort.core.arrays import Bools, Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import number_in

_AGE = "age"
_DATES = {"born": "born", "issue": "issue", "entry": "entered"}  # as factors they are decimal years


def _moments(z: Floats) -> list[Floats]:
    """The integrals of u^k exp(z u) over 0 < u < 1, for k = 0, 1 and 2. Near z = 0 the closed forms cancel."""
    small = np.abs(z) < 0.01
    safe = np.where(small, 1.0, z)
    closed = [np.expm1(safe) / safe]
    for k in (1, 2):
        closed.append((np.exp(safe) - k * closed[-1]) / safe)
    series = (
        1 / (k + 1) + z * (1 / (k + 2) + z / 2 * (1 / (k + 3) + z / 3 * (1 / (k + 4) + z / 4 / (k + 5))))
        for k in range(3)
    )
    return [np.where(small, near, far) for near, far in zip(series, closed, strict=True)]


@dataclass(frozen=True, eq=False)
class GompertzRating:
    """`design` holds each life's terms at entry, and `change` how much they have grown by its exit."""

    design: RatingDesign
    change: Floats
    time: Floats
    died: Bools

    def _likelihood(self, values: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the information, of the model with as many parameters as `values`."""
        start, change = self.design.matrix[:, : len(values)], self.change[:, : len(values)]
        at_death = self.died @ start + self.died @ change
        with np.errstate(over="ignore", invalid="ignore"):
            force = self.time * np.exp(start @ values)
            whole, first, second = (force * moment for moment in _moments(change @ values))
            mixed = start.T @ (change * first[:, None])
            information = start.T @ (start * whole[:, None]) + mixed + mixed.T + change.T @ (change * second[:, None])
            return float(at_death @ values - whole.sum()), at_death - whole @ start - first @ change, information

    def _solve(self, parameters: int) -> tuple[Floats, float, Floats]:
        """Newton's steps, halved until they climb, as the log-likelihood is concave."""
        values = np.append(np.log(self.died.sum() / self.time.sum()), np.zeros(parameters - 1))
        loglik, gradient, information = self._likelihood(values)
        for _ in range(30):
            try:
                covariance = np.asarray(np.linalg.inv(information), float)
            except np.linalg.LinAlgError:
                break
            step = covariance @ gradient
            if gradient @ step < 1e-18:
                return values, loglik, covariance
            for size in 0.5 ** np.arange(30):
                tried = self._likelihood(values + size * step)
                if tried[0] >= loglik - 1e-12 * abs(loglik):
                    break
            values, (loglik, gradient, information) = values + size * step, tried
        raise InputError(NO_MAXIMUM)

    @cached_property
    def _fit(self) -> tuple[Floats, float, Floats]:
        return self._solve(self.change.shape[1])

    def estimates(self, level: float) -> pd.DataFrame:
        return self.design.estimates(self._fit[0], self._fit[2], level, "rate")

    def statistics(self) -> dict[str, float]:
        values, loglik, _ = self._fit
        return {
            "records": len(self.time),
            "deaths": int(self.died.sum()),
            "exposure": float(self.time.sum()),
            "parameters": len(values),
            "loglik": loglik,
            "aic": 2 * len(values) - 2 * loglik,
        }

    def compared(self) -> pd.DataFrame:
        deviances = [-2 * self._solve(end)[1] for end in (1, *self.design.ends)]
        return comparison(self.design, deviances, list(-np.diff(deviances)), 1.0)


def fit_gompertz(
    headers: Sequence[str], columns: Sequence[Any], blank_rows: Bools, factors: Sequence[str], rules: RecordRules,
    coding: Coding,
) -> GompertzRating:  # fmt: skip
    """`age` in `factors` is the exact age, so `sex*age` gives each sex a slope of its own."""
    terms = terms_in([_AGE, *factors], [*headers, _AGE])
    check_coding(coding, terms)
    places = {name: column_named(name, headers, "factors has") for (name, *more) in terms if not more and name != _AGE}
    reader = RecordReader(headers, list(places.values()), rules, Ledger())
    if not reader.has_ages:
        require(reader.roles, "born", "from which to find ages")
    spells = screened(reader.read(columns, blank_rows), reader)
    settle(reader, len(spells))
    died = spells["died"].to_numpy()
    if died.sum() < 2:
        raise InputError("records has fewer than two deaths between start and end. A fit needs more.")
    dates = {reader.roles[role]: column for role, column in _DATES.items() if role in reader.roles}
    found = {}
    for name, place in places.items():
        codes, labels = spells[label_column(place)].to_numpy(), list(reader.labels[place])
        if place in dates:
            codes, years = pd.factorize(reader.clock.decimal_years(spells[dates[place]].to_numpy()))
            labels = years.tolist()
        found[name] = factor_of(name, codes, labels, 1.0 * died, coding)
    centre = number_in(coding.base.get(_AGE, 0))
    if centre is None or _AGE in map(plain_name, coding.categorical):
        raise InputError("age is a number in Gompertz's law. Give it a number in option base, and no categories.")
    entry, left = (reader.clock.exact(spells["born"].to_numpy(), spells[end].to_numpy()) for end in ("entry", "exit"))
    # The rows at entry, then at exit: together they show whether the terms can be told apart.
    twice = {name: replace(factor, codes=np.tile(factor.codes, 2)) for name, factor in found.items()}
    twice[_AGE] = Factor(np.arange(2 * len(died)), [*entry.tolist(), *left.tolist()], centre)
    design = design_of(terms, twice, np.tile(1.0 * died, 2))
    at_entry, at_exit = np.split(design.matrix, 2)
    return GompertzRating(replace(design, matrix=at_entry), at_exit - at_entry, left - entry, died)
