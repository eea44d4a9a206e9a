"""Fitted models in order of an information criterion, beside the annuity that each implies."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum

import pandas as pd

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected, warn
from xlmort.forecast.choices import Choices
from xlmort.forecast.projection import project
from xlmort.models.fit import Fit
from xlmort.pricing.contracts import Contract, Product
from xlmort.pricing.discount import Discount
from xlmort.pricing.life import life_of
from xlmort.pricing.value import present_value
from xlmort.tables.closure.closing import Closure, close_table
from xlmort.tables.lives import Basis, TableLookup

PRICING_AGE = 65.0
_STATISTICS = ("npar", "nobs", "deviance", "loglik", "aic", "bic")


class RankBy(StrEnum):
    BIC = "bic"
    AIC = "aic"


def implied_annuity(fit: Fit, age: float, discount: Discount, choices: Choices = Choices()) -> float:
    """A yearly annuity-due for life from the first future year, on the central projection closed by Kannisto's law."""
    if age < fit.ages.first:
        raise InputError(f"age {age:g} is below the fitted ages, {fit.ages}. Give an age within them.")
    own = choices if fit.cohort else replace(choices, cohort_model=None)
    years = LIMITING_AGE + 1 - int(age)  # no further, as a year that the life never sees might not close
    projected = project(fit, years, own if fit.future is None else Choices(jump_off=own.jump_off))
    closed = close_table(projected, Closure())
    life = life_of(closed, age, TableLookup(year=projected.years.first, default_basis=Basis.COHORT))
    return float(present_value(Contract(Product.ANNUITY_DUE), life, discount))


def ranked(
    fits: Mapping[str, Fit | InputError], by: RankBy, age: float, discount: Discount, choices: Choices = Choices()
) -> pd.DataFrame:
    """The best first. A model that was refused comes last, with no rank."""
    if not 0 <= age < LIMITING_AGE:
        raise InputError(f"age is {age:g}. Give the annuitant's age, below {LIMITING_AGE}.")
    fitted = {name: fit for name, fit in fits.items() if isinstance(fit, Fit)}
    if choices.cohort_model is not None and not any(fit.cohort for fit in fitted.values()):
        raise InputError("option cohort_model is given, but no fitted model has a cohort term. Leave it out.")
    scores = {name: getattr(fit.statistics, by.value) for name, fit in fitted.items()}
    said = Counter(warning for fit in fitted.values() for warning in fit.warnings)
    shared = [warning for warning, count in said.items() if count == len(fitted) > 1]
    rows: list[dict[str, object]] = []
    for rank, name in enumerate(sorted(scores, key=lambda name: round(scores[name], 6)), 1):
        fit, annuity = fitted[name], None
        notes = [warning for warning in fit.warnings if warning not in shared]
        if shared and rank == 1:
            notes += ["For every model:", *shared]
        with collected() as of_price:
            try:
                annuity = implied_annuity(fit, age, discount, choices)
            except InputError as refusal:
                notes.insert(0, f"No annuity: {refusal}")
        for message in of_price:
            notes.append(message)
            warn(message)
        statistics = {item: getattr(fit.statistics, item) for item in _STATISTICS}
        gap = scores[name] - min(scores.values())
        rows.append(
            {"Rank": rank, "Model": name, **statistics, "gap": gap, "annuity": annuity, "Note": " ".join(notes)}
        )
    rows += [{"Model": name, "Note": f"Not fitted: {fit}"} for name, fit in fits.items() if name not in fitted]
    return pd.DataFrame(rows, dtype=object)
