"""Several populations: their stacked matrices, and the parameter sheet of a joint fit.

That sheet is the sheet of one population with more columns. A header such as `ax:men` belongs to one population, and
one with no name, such as `kt1`, to all of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, shown, text_of, trimmed
from xlmort.data.labels import age_in, year_in
from xlmort.data.ranges import matrix_rows, read_surface
from xlmort.functions.layouts.fit import Columns, fit_items, fit_on, fit_sections, read_fit
from xlmort.functions.layouts.sections import NONE, Sheet, side_by_side
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_choice
from xlmort.functions.machinery.results import to_cells
from xlmort.models.fit import Fit
from xlmort.models.populations.fit import MultiFit, MultiModel, Specific, find_population
from xlmort.models.populations.settings import MOST_POPULATIONS

POPULATION = "Population"
_STATISTICS = (
    "explained",
    "explained_common",
    "intercept",
    "slope",
    "cointegration_t",
    "cointegration_p",
    "own_deviance",
)
_WITH_OWN_INDEX = (MultiModel.AUGMENTED, MultiModel.COMMON_AGE_EFFECT)


@dataclass(frozen=True)
class PopulationOptions:
    population: str | None = option(None, "Which population of a MULTI_FIT sheet.")


def refuse_population(options: PopulationOptions) -> None:
    if options.population is not None:
        raise InputError("has one population, but option population names one of several. Leave it out.")


def _distinct(names: list[str]) -> None:
    for position, name in enumerate(names):
        if name.casefold() in map(str.casefold, names[:position]):
            raise InputError(f"has the population {shown(name)} twice. Give each its own name.")


def stack_rows(populations: list[tuple[str, Surface]]) -> Rows:
    """Population, then each one's matrix under a single header row of all their years."""
    with about("the stack"):
        _distinct([name for name, _ in populations])
    (first, model), *others = populations
    years = dict(zip(model.years.starts.tolist(), model.years.labels, strict=True))
    for name, surface in others:
        if surface.measure is not model.measure:
            raise InputError(
                f"{first} holds {model.measure} and {name} holds {surface.measure}, by their corner cells. Stack like "
                "with like."
            )
        for start, label in zip(surface.years.starts.tolist(), surface.years.labels, strict=True):
            if years.setdefault(start, label) != label:
                raise InputError(f"{name} has {label} where another has {years[start]}. Group the years in one way.")
    labels = [years[start] for start in sorted(years)]
    rows: Rows = [[POPULATION, model.measure.value, *labels]]
    for name, surface in populations:
        header, *body = matrix_rows(surface)
        if header[1:] != labels:
            by_year = [dict(zip(header, row, strict=True)) for row in body]
            body = [
                [row[0], *(cells.get(label, "") for label in labels)] for row, cells in zip(body, by_year, strict=True)
            ]
        rows += [[name, *row] for row in body]
    return rows


def _is_stack(rows: Rows) -> bool:
    header = rows[0]
    named = len(rows) > 1 and len(header) > 2 and text_of(header[0]).casefold() == POPULATION.casefold()
    return named and year_in(header[2]) is not None and age_in(rows[1][1]) is not None


def read_populations(rows: Rows) -> dict[str, Surface]:
    """A stack, or long form with a population column. A plain matrix is one population, with the name ""."""
    rows = trimmed(rows)
    if not _is_stack(rows):
        return {"": read_surface(rows)}
    bodies: dict[str, Rows] = {}
    for row in rows[1:]:
        if is_blank(row[0]):
            raise InputError(f"has no population beside age {text_of(row[1])}. Name it in every row.")
        bodies.setdefault(text_of(row[0]), []).append(row[1:])
    _distinct(list(bodies)[: MOST_POPULATIONS + 1])
    surfaces = {}
    for name, body in bodies.items():
        with about(f"({name})"):
            surfaces[name] = _own_years(read_surface([rows[0][1:], *body]))
    return surfaces


def _own_years(surface: Surface) -> Surface:
    """Without the blank years at either end, which belong to other populations."""
    filled = np.flatnonzero(~np.isnan(surface.values).all(axis=0))
    if not len(filled):
        raise InputError("has no values. Leave it out of the stack.")
    return surface.take(np.arange(len(surface.ages)), np.arange(filled[0], filled[-1] + 1))


def with_measure(populations: Mapping[str, Surface], measure: Measure | None) -> dict[str, Surface]:
    """With option measure applied to those whose labels do not say."""
    for name, surface in populations.items():
        if measure and surface.measure not in (Measure.UNKNOWN, measure):
            raise InputError(f"{name} is labelled {surface.measure}, but option measure says {measure}. Correct one.")
    return {name: each.with_values(each.values, measure) for name, each in populations.items()}


def multi_items(group: MultiFit) -> dict[str, float | str]:
    """The whole of the section Item | Value."""
    own = {"specific": group.specific.value} if group.model in _WITH_OWN_INDEX else {}
    items = {**own, "leader": group.leader or NONE, **group.items}
    return fit_items(replace(next(iter(group.fits.values())), items=items, warnings=group.warnings))


def multi_sections(group: MultiFit) -> list[Columns]:
    """The sections after Item | Value, each with its column of labels first."""
    own = {name: fit_sections(fit)[:2] for name, fit in group.fits.items()}
    sections: list[Columns] = [{POPULATION: list(own), **group.statistics}]
    for position, section in enumerate(next(iter(own.values()))):
        merged: Columns = {}
        for header, first in section.items():
            columns = {name: each[position][header] for name, each in own.items()}
            shared = header != "last_rate" and all(np.array_equal(first, column) for column in columns.values())
            merged |= {header: first} if shared else {f"{header}:{name}": column for name, column in columns.items()}
        sections.append(merged)
    return sections


@to_cells.register
def multi_rows(group: MultiFit) -> Rows:
    items = multi_items(group)
    columns: Columns = {"Item": list(items), "Value": list(items.values())}
    for section in multi_sections(group):
        columns |= section
    return side_by_side(columns)


def _is_joint(rows: Rows) -> bool:
    headers = [text_of(cell).casefold() for cell in rows[0]]
    return "age" in headers and "year" in headers and "item" in headers and POPULATION.casefold() in headers


def _choice(choices: Any, items: dict[str, float | str], name: str, default: str = "") -> Any:
    with about(f"item {name}"):
        return read_choice(choices, items.pop(name, default))


def read_multi_fit(rows: Rows) -> MultiFit:
    sheet = Sheet(rows)
    model = _choice(MultiModel, sheet.items(), "model")
    section = sheet.section(POPULATION)
    names = [text_of(cell) for cell in section.cells(POPULATION)]
    if not 2 <= len(names) <= MOST_POPULATIONS:
        raise InputError(
            f"lists {len(names)} under {POPULATION}. Select the whole sheet, with 2 to {MOST_POPULATIONS}."
        )
    _distinct(names)
    headers = [text_of(cell).partition(":") for cell in rows[0]]
    fits = {}
    for name in names:
        kept = [i for i, (_, _, whose) in enumerate(headers) if whose.strip().casefold() in ("", name.casefold())]
        own = [[headers[i][0].strip() for i in kept], *([row[i] for i in kept] for row in rows[1:])]
        with about(f"({name})"):
            fits[name] = replace(fit_on(Sheet(own)), model=model.value)
    first = fits[names[0]]
    if any(len(fit.kt) != len(first.kt) or fit.cohort for fit in fits.values()):
        raise InputError("has different terms for different populations. Select the whole sheet.")
    items = dict(first.items)
    specific, leader = _choice(Specific, items, "specific", Specific.AR1.value), text_of(items.pop("leader", NONE))
    if leader.casefold() != NONE and leader.casefold() not in map(str.casefold, names):
        raise InputError(f"has {shown(leader)} for its leader, which is not one of its populations. Correct that item.")
    statistics = {header: section.numbers(header, blanks=True) for header in _STATISTICS if sheet.has(header)}
    leading = None if leader.casefold() == NONE else find_population(leader, tuple(names))
    return MultiFit(model, fits, specific, leading, items, first.warnings, statistics)


def read_any_fit(rows: Rows, options: PopulationOptions) -> Fit | MultiFit:
    """A joint sheet is the whole group, unless option population picks one."""
    rows = trimmed(rows)
    if not _is_joint(rows):
        fit = read_fit(rows)
        refuse_population(options)
        return fit
    group = read_multi_fit(rows)
    if options.population is None:
        return group
    with about("is a joint fit:"):
        return group.member(options.population)


def read_population_fit(rows: Rows, options: PopulationOptions) -> Fit:
    fit = read_any_fit(rows, options)
    with about("is a joint fit:"):
        return fit if isinstance(fit, Fit) else fit.member(None)


Populations: TypeAlias = Annotated[dict[str, Surface], Reader(read_populations, takes_range=True)]
"""Matrices by population."""

AnyFitRange: TypeAlias = Annotated[Fit | MultiFit, Reader(read_any_fit, takes_range=True, options=PopulationOptions)]
"""Any parameter sheet."""

PopulationFitRange: TypeAlias = Annotated[Fit, Reader(read_population_fit, takes_range=True, options=PopulationOptions)]
"""Any parameter sheet, as the fit of one population."""
