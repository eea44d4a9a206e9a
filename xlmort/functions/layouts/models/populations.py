"""The parameter sheet of a fit to several populations.

That sheet is the sheet of one population with more columns. A header such as `ax:men` belongs to one population, and
one with no name, such as `kt1`, to all of them.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlmort.core.errors import InputError, about
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows, shown, text_of
from xlmort.data.columns import untitled
from xlmort.functions.layouts.models.deviation import (
    deviation_items,
    deviation_sections,
    is_deviation_sheet,
    read_deviation_fit,
)
from xlmort.functions.layouts.models.fit import fit_items, fit_on, fit_sections, read_fit
from xlmort.functions.layouts.models.sections import NONE, ParameterSheet, side_by_side
from xlmort.functions.layouts.models.stack import POPULATION, refuse_repeats
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_choice
from xlmort.functions.machinery.results import to_cells
from xlmort.models.ensemble.mixture import MixedModel
from xlmort.models.fit import Fit
from xlmort.models.populations.deviation import DeviationFit
from xlmort.models.populations.fit import MultiFit, MultiModel, Specific, find_population
from xlmort.models.populations.settings import MOST_POPULATIONS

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
    population: str | None = option(None, "Which population of a sheet that has several.")


def refuse_population(options: PopulationOptions) -> None:
    if options.population is not None:
        raise InputError("has one population, but option population names one of several. Leave it out.")


def multi_items(group: MultiFit) -> dict[str, float | str]:
    """The whole of the section Item | Value."""
    if isinstance(group, DeviationFit):
        return deviation_items(group)
    own = {"specific": group.specific.value} if group.model in _WITH_OWN_INDEX else {}
    items = {**own, "leader": group.leader or NONE, **group.items}
    return fit_items(replace(next(iter(group.fits.values())), items=items, warnings=group.warnings))


def multi_sections(group: MultiFit) -> list[NamedColumns]:
    """The sections after Item | Value, each with its column of labels first."""
    if isinstance(group, DeviationFit):
        return deviation_sections(group)
    own = {name: [each for each in fit_sections(fit) if "Cohort" not in each] for name, fit in group.fits.items()}
    sections: list[NamedColumns] = [{POPULATION: list(own), **group.statistics}]
    for position, section in enumerate(next(iter(own.values()))):
        merged: NamedColumns = {}
        for header, first in section.items():
            columns = {name: each[position][header] for name, each in own.items()}
            shared = header != "last_rate" and all(np.array_equal(first, column) for column in columns.values())
            merged |= {header: first} if shared else {f"{header}:{name}": column for name, column in columns.items()}
        sections.append(merged)
    return sections


@to_cells.register
def multi_rows(group: MultiFit) -> Rows:
    items = multi_items(group)
    columns: NamedColumns = {"Item": list(items), "Value": list(items.values())}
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
    sheet = ParameterSheet(rows)
    is_mixed = text_of(sheet.items().get("model")).upper() == MixedModel.ENSEMBLE
    model = MixedModel.ENSEMBLE if is_mixed else _choice(MultiModel, sheet.items(), "model")
    section = sheet.section(POPULATION)
    names = [text_of(cell) for cell in section.cells(POPULATION)]
    if not 2 <= len(names) <= MOST_POPULATIONS:
        raise InputError(
            f"lists {len(names)} under {POPULATION}. Select the whole sheet, with 2 to {MOST_POPULATIONS}."
        )
    refuse_repeats(names)
    headers = [text_of(cell).partition(":") for cell in rows[0]]
    fits = {}
    for name in names:
        kept = [i for i, (_, _, whose) in enumerate(headers) if whose.strip().casefold() in ("", name.casefold())]
        own = [[headers[i][0].strip() for i in kept], *([row[i] for i in kept] for row in rows[1:])]
        with about(f"({name})"):
            fits[name] = replace(fit_on(ParameterSheet(own)), model=model.value)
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
    rows = untitled(rows)
    if not _is_joint(rows) and not is_deviation_sheet(rows):
        fit = read_fit(rows)
        refuse_population(options)
        return fit
    group = read_deviation_fit(rows) if is_deviation_sheet(rows) else read_multi_fit(rows)
    if options.population is None:
        return group
    with about("is a joint fit:"):
        return group.member(options.population)


def read_population_fit(rows: Rows, options: PopulationOptions) -> Fit:
    fit = read_any_fit(rows, options)
    with about("is a joint fit:"):
        return fit if isinstance(fit, Fit) else fit.member(None)


AnyFitRange: TypeAlias = Annotated[Fit | MultiFit, Reader(read_any_fit, takes_range=True, options=PopulationOptions)]
"""Any parameter sheet."""

PopulationFitRange: TypeAlias = Annotated[Fit, Reader(read_population_fit, takes_range=True, options=PopulationOptions)]
"""Any parameter sheet, as the fit of one population."""
