"""The parameter sheet of a Dutch or Belgian model, in the standards' own symbols, as fitted or as typed from them."""

from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError, about
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows, number_in, shown, text_of
from xlmort.data.labels import read_ages, read_years
from xlmort.functions.layouts.models.sections import FORMAT, NONE, ParameterSheet, Section, warnings_cell, warnings_in
from xlmort.functions.machinery.readers import Reader, read_choice, read_list, read_whole_number
from xlmort.models.populations.deviation import (
    DeviationFit,
    DeviationParameters,
    PandemicTerm,
    deviation_fit,
    drifting_apart,
    extended,
    stacked_series,
)
from xlmort.models.populations.deviation_fitting import DeviationClosure
from xlmort.models.populations.fit import DeviationStandard
from xlmort.models.populations.joint_series import FEWEST_STEPS, JointDynamics, estimate_dynamics
from xlmort.models.weighting import listed

_BY_SEX = ("a", "b", "alpha", "beta", "covid_b", "last_rate", "k", "kappa", "covid_x")
_WHOLE = "Select the whole sheet"


def deviation_items(fit: DeviationFit) -> dict[str, float | str]:
    first = next(iter(fit.fits.values()))
    exclude = listed(list(first.excluded_years)) if first.excluded_years else NONE
    extent = {"ages": str(first.ages), "years": str(fit.years), "exclude": exclude}
    return {"model": fit.model.value, "format": FORMAT, **extent, **fit.items, "warnings": warnings_cell(fit.warnings)}


def deviation_sections(fit: DeviationFit) -> list[NamedColumns]:
    """The sections after Item | Value, each with its column of labels first."""
    ahead = max((len(own.pandemic.given) for own in fit.parameters.values() if own.pandemic), default=0)
    by_age: NamedColumns = {"Age": next(iter(fit.fits.values())).ages.labels}
    by_year: NamedColumns = {"Year": Axis.span(fit.years.first, fit.years.last + ahead).labels}
    for name, own in fit.parameters.items():
        columns = {"A": own.group_level, "B": own.group_loading, "alpha": own.alpha, "beta": own.beta}
        indices = {"K": own.trend, "kappa": own.kappa}
        if own.pandemic:
            columns["covid_B"] = own.pandemic.loading
            indices["covid_X"] = np.append(np.full(len(fit.years), np.nan), own.pandemic.given)
        if own.last_rates is not None:
            columns["last_rate"] = own.last_rates
        by_age |= {f"{header}:{name}": values for header, values in columns.items()}
        by_year |= {
            f"{header}:{name}": np.append(v, np.full(len(by_year["Year"]) - len(v), np.nan))
            for header, v in indices.items()
        }
    dynamics = fit.dynamics
    by_series: NamedColumns = {
        "Series": _series_names(list(fit.parameters)),
        "constant": dynamics.constants,
        "slope": dynamics.slopes,
    }
    by_series |= {f"cov{number}": column for number, column in enumerate(dynamics.covariance, 1)}
    return [by_age, by_year, by_series]


def _series_names(names: list[str]) -> list[str]:
    return [f"{index}:{name}" for name in names for index in ("K", "kappa")]


def is_deviation_sheet(rows: Rows) -> bool:
    stems = {text_of(cell).partition(":")[0].strip().casefold() for cell in rows[0] if ":" in text_of(cell)}
    return "alpha" in stems and "a" in stems


def read_deviation_fit(rows: Rows) -> DeviationFit:
    """Without a section Series, the time series are estimated from K and kappa."""
    headers = [[part.strip() for part in text_of(cell).partition(":")] for cell in rows[0]]
    sheet = ParameterSheet([["".join(parts) for parts in headers], *rows[1:]])
    names = [whose for stem, _, whose in headers if stem.casefold() == "alpha"]
    for stem, colon, whose in headers:
        if (colon or stem.casefold() in _BY_SEX) and not (
            stem.casefold() in _BY_SEX and whose.casefold() in map(str.casefold, names)
        ):
            raise InputError(
                f"has the column {shown(stem + colon + whose)}, which would be unused. Head each with one of A, B, "
                f'alpha, beta, covid_B, K, kappa and covid_X, and whose it is: "A:{names[0]}".'
            )
    items = sheet.items()
    by_age, by_year = sheet.section("Age"), sheet.section("Year")
    (ages, down), (listed_years, along) = read_ages(by_age.cells("Age")), read_years(by_year.cells("Year"))
    if not all(axis.is_single and axis.is_contiguous for axis in (ages, listed_years)) or len(names) > 2:
        raise InputError("needs every single age and year, for one sex or two. Correct its labels.")
    known = ~np.isnan(by_year.numbers(f"K:{names[0]}", blanks=True)[along])
    years = listed_years.take(np.arange(len(known) - int(known[::-1].argmax())))
    for item, axis in (("ages", ages), ("years", years)):
        if text_of(items.pop(item, axis)) != str(axis):
            raise InputError(f"has {item} {axis}, but its item {item} says otherwise. {_WHOLE}, or correct that item.")
    parameters = {name: _parameters(name, by_age, down, by_year, along, years, items) for name in names}

    with about("item model"):
        standard = DeviationStandard(read_choice(DeviationStandard, items.pop("model", "ag")).value)
    with about("item closure"):
        closure = read_choice(DeviationClosure, items.get("closure", "yearly"))
    with about("item exclude"):
        exclude = text_of(items.pop("exclude", NONE))
        excluded = () if exclude.casefold() == NONE else read_list(Reader(read_whole_number), [[exclude]])
    series = stacked_series(parameters, years, excluded)
    if np.isnan(series[:, -1]).any() or (~np.isnan(np.diff(series))).all(axis=0).sum() < FEWEST_STEPS:
        raise InputError(f"needs K and kappa in its last year and in {FEWEST_STEPS} or more before it. {_WHOLE}.")
    with about("cannot be projected:"):
        if closure is DeviationClosure.PARAMETERS and ages.last < LIMITING_AGE:
            parameters = {name: extended(own, ages) for name, own in parameters.items()}
            ages = Axis.span(ages.first, LIMITING_AGE)
        dynamics = None if sheet.has("Series") or sheet.has("constant") else estimate_dynamics(series)
    dynamics = dynamics or _dynamics(sheet.section("Series"), _series_names(names))
    items.pop("format", None)
    warnings = dict.fromkeys((*warnings_in(items.pop("warnings", NONE)), *drifting_apart(parameters, dynamics)))
    fit = deviation_fit(standard, ages, years, parameters, dynamics, excluded)
    return replace(fit, items=items, warnings=tuple(warnings))


def _parameters(
    name: str, by_age: Section, down: Ints, by_year: Section, along: Ints, years: Axis, items: dict[str, float | str]
) -> DeviationParameters:
    def of_age(header: str, blanks: bool = False) -> Floats:
        return by_age.numbers(f"{header}:{name}", blanks)[down]

    def of_year(header: str) -> Floats:
        return by_year.numbers(f"{header}:{name}", blanks=True)[along]

    def is_filled(header: str, section: Section) -> bool:
        return section.sheet.has(f"{header}:{name}") and not np.isnan(section.numbers(f"{header}:{name}", True)).all()

    trend, kappa, count = of_year("K"), of_year("kappa"), len(years)
    started = np.logical_or.accumulate(~np.isnan(kappa[:count]))
    if (
        np.isnan(trend[:count]).any()
        or np.isnan(kappa[:count][started]).any()
        or np.isfinite([trend[count:], kappa[count:]]).any()
    ):
        raise InputError(
            f"has a gap in K:{name} or kappa:{name}, or they end in different years. Only kappa may start later."
        )
    pandemic = None
    if is_filled("covid_B", by_age) or is_filled("covid_X", by_year):
        index, decay = of_year("covid_X"), number_in(items.get(f"eta:{name.casefold()}", items.get("eta")))
        if np.nan_to_num(index[:count]).any() or np.isnan(index[count:]).any() or len(index) == count:
            raise InputError(f"needs covid_X:{name} in the years that follow {years.last}, and only there. Correct it.")
        if decay is None or not 0 <= decay <= 1:
            raise InputError('has a pandemic term, but no item "eta" from 0 to 1 for its decay. AG2022 has 0.5.')
        pandemic = PandemicTerm(of_age("covid_B"), index[count:], decay)
    last_rates = of_age("last_rate", blanks=True) if is_filled("last_rate", by_age) else None
    by_ages = of_age("A"), of_age("B"), of_age("alpha"), of_age("beta")
    return DeviationParameters(*by_ages, trend[:count], kappa[:count], last_rates, pandemic)


def _dynamics(section: Section, wanted: list[str]) -> JointDynamics:
    """Column cov1 belongs to the first row, and so on. One triangle of the covariances may be blank."""
    labels = [
        ":".join(part.strip() for part in text_of(cell).casefold().split(":", 1)) for cell in section.cells("Series")
    ]
    if sorted(labels) != sorted(map(str.casefold, wanted)):
        raise InputError(f"needs a row under Series for each of {', '.join(wanted)}, and no other. Correct them.")
    order = np.array([labels.index(name.casefold()) for name in wanted])
    typed = np.array([section.numbers(f"cov{number + 1}", blanks=True) for number in range(len(labels))])
    covariance = np.where(np.isnan(typed), typed.T, typed)[np.ix_(order, order)]
    symmetric = np.allclose(covariance, covariance.T, rtol=1e-6, atol=0)
    if not symmetric or np.linalg.eigvalsh(covariance).min() <= 0:
        raise InputError(
            "has columns cov1, cov2, ... that are not a covariance matrix: symmetric, complete and positive definite. "
            "Give the covariances, not their Cholesky factor."
        )
    slopes = section.numbers("slope", blanks=True)[order]
    slopes[::2] = np.nan_to_num(slopes[::2], nan=1.0)
    if (slopes[::2] != 1).any() or not (np.abs(slopes) < 1.5).all():
        raise InputError("needs the slope 1 for each K, and a, which is near 1, for each kappa. Correct that column.")
    return JointDynamics(section.numbers("constant")[order], slopes, (covariance + covariance.T) / 2)
