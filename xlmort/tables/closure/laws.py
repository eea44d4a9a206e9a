"""Closures that fit a curve to the top of a table and carry it on."""

from functools import cache

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.errors import InputError, about
from xlmort.core.lines import logistic, weighted_line
from xlmort.core.surface import Measure, Sex
from xlmort.data.samples import denmark
from xlmort.tables.closure.ages import closure_ages, usable
from xlmort.tables.closure.kannisto import close_rates, kannisto_line
from xlmort.tables.closure.settings import Closure, ClosureCurve, OldestRates
from xlmort.tables.graduation.curve_fitting import minimise_squares
from xlmort.tables.graduation.law_fitting import fit_law
from xlmort.tables.graduation.laws import PARAMETERS, Law, law_mx
from xlmort.tables.graduation.observed import Observed
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns


def _along(intercept: Floats, slope: Floats, x: Floats) -> Floats:
    return np.minimum(intercept[:, None] + slope[:, None] * x, 50)


def _logit(mx: Floats) -> Floats:
    return np.log(mx / (1 - mx))


def _gompertz_parameters(intercept: Floats, slope: Floats) -> dict[str, Floats]:
    """B and c of the force B c^x whose integral over the year from x is exp(intercept + slope x)."""
    return {"B": np.exp(intercept) * slope / np.expm1(slope), "c": np.exp(slope)}


def kannisto(top: OldestRates, closure: Closure) -> ClosureCurve:
    intercept, slope = kannisto_line(top.given, top.plan)
    return ClosureCurve(
        logistic(_along(intercept, slope, top.wanted)), {"a": np.exp(intercept - slope / 2), "b": slope}
    )


def gompertz(top: OldestRates, closure: Closure) -> ClosureCurve:
    intercept, slope = weighted_line(top.x, np.log(top.mx), top.weights)
    return ClosureCurve(np.exp(_along(intercept, slope, top.wanted)), _gompertz_parameters(intercept, slope))


def makeham(top: OldestRates, closure: Closure) -> ClosureCurve:
    """Least squares on ln m. Where the best A would be negative, as it is when the rise slows, this is Gompertz."""
    centre, roots, logs = top.x.mean(), np.sqrt(top.weights), np.log(top.mx)

    def rates(theta: Floats, x: Floats) -> Floats:
        return theta[:, :1] + np.exp(_along(theta[:, 1], theta[:, 2], x - centre))

    start = np.stack((np.zeros(len(logs)), *weighted_line(top.x - centre, logs, top.weights)), axis=-1)
    theta = minimise_squares(lambda theta: roots * (logs - np.log(rates(theta, top.x))), start)
    theta = np.where(theta[:, :1] > 0, theta, start)
    top.refuse(theta[:, 2] > 0.5, "gives a Makeham fit that degenerates", "Widen option fit_ages, or use gompertz.")
    growth = _gompertz_parameters(theta[:, 1] - theta[:, 2] * centre, theta[:, 2])
    return ClosureCurve(rates(theta, top.wanted), {"A": theta[:, 0], **growth})


def heligman_pollard(top: OldestRates, closure: Closure) -> ClosureCurve:
    """The whole law if the fit starts in infancy. At old ages only its last term counts: q / (1 - q) = G H^x."""
    if top.x[0] > 1:
        intercept, slope = weighted_line(top.x, np.log(np.expm1(top.mx)), top.weights)
        rates = np.logaddexp(0, _along(intercept, slope, top.wanted))
        return ClosureCurve(rates, {"G": np.exp(intercept), "H": np.exp(slope)})
    law, fits = Law.HELIGMAN_POLLARD, []
    for i, rates in enumerate(np.where(top.weights > 0, top.mx, np.nan)):
        with about(f"for mortality{top.where(np.arange(len(top.mx)) == i)},"):
            fits.append(fit_law(law, Observed(top.ages, rates), hump_ages=(10, 50)).curve.parameters)
    curves = np.array([law_mx(law, each, top.wanted) for each in fits])
    return ClosureCurve(curves, dict(zip(PARAMETERS[law], np.array(fits).T, strict=True)))


@cache
def _danish_standard(sex: Sex) -> AgeTable:
    """All the sample's years together, with the noise of its oldest ages smoothed away."""
    deaths, exposures = denmark(sex)
    plan = closure_ages(deaths.ages, Window(80, 94), 90)
    return AgeTable(
        plan.closed, close_rates(deaths.values.sum(axis=1) / exposures.values.sum(axis=1), plan), Measure.MX
    )


def relational(top: OldestRates, closure: Closure) -> ClosureCurve:
    """Himes, Preston and Condran: logit m is a line in the logit of a standard, itself extended by a line in age."""
    standard = rate_columns(closure.standard or _danish_standard(closure.sex))
    ages, rates = standard.ages, standard.mx[0]
    count = int(np.logical_and.accumulate(usable(rates) | (ages.starts < top.ages.first)).sum())
    if ages.first > top.ages.first or not ages.is_single or count < 10 or ages.starts[count - 1] < 80:
        raise InputError(f"standard needs a rate at each single age from {top.ages.first} to at least 80. Give those.")
    plan = closure_ages(ages.take(np.arange(count)))
    closed = close_rates(rates, plan)
    logits = _logit(np.where(usable(closed), closed, 0.5))

    def standard_at(x: Floats) -> Floats:
        return np.interp(x, np.arange(ages.first, LIMITING_AGE + 1), logits)

    delta, gamma = weighted_line(standard_at(top.x), _logit(top.mx), top.weights)
    top.refuse(~(gamma > 0), "does not rise with the standard", "Check the standard, or widen option fit_ages.")
    return ClosureCurve(logistic(_along(delta, gamma, standard_at(top.wanted))), {"delta": delta, "gamma": gamma})
