"""Several populations' matrices in one range."""

from contextlib import nullcontext
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, shown, text_of
from xlmort.data.columns import untitled
from xlmort.data.labels import age_in, year_in
from xlmort.data.plausible import check_rates
from xlmort.data.ranges import matrix_rows, measure_named, read_surface, read_surfaces
from xlmort.functions.layouts.matrix import RateOptions, stated_measure
from xlmort.functions.machinery.readers import Reader
from xlmort.models.populations.settings import MOST_POPULATIONS

POPULATION = "Population"


def refuse_repeats(names: list[str]) -> None:
    for position, name in enumerate(names):
        if name.casefold() in map(str.casefold, names[:position]):
            raise InputError(f"has the population {shown(name)} twice. Give each its own name.")


def stack_rows(populations: list[tuple[str, Surface]]) -> Rows:
    """Population, then each one's matrix under a single header row of all their years."""
    with about("the stack"):
        refuse_repeats([name for name, _ in populations])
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


def read_populations(rows: Rows, options: RateOptions) -> dict[str, Surface]:
    """Deaths or rates: a stack, or long form with a population column. A plain matrix is one population."""
    prefer = [options.measure] if options.measure else [Measure.DEATHS, Measure.MX, Measure.QX]
    found = {}
    for name, surface in _surfaces(rows, prefer, options.per).items():
        with about(f"({name})") if name else nullcontext():
            measure = stated_measure(surface.measure, options)
            measure = Measure.MX if measure is Measure.UNKNOWN and options.per not in (None, 1) else measure
            surface = surface.with_values(surface.values, measure)
            found[name] = check_rates(surface) if measure in (Measure.MX, Measure.QX) else surface
    return found


def _read_exposures(rows: Rows) -> dict[str, Surface]:
    return _surfaces(rows, [Measure.EXPOSURE, Measure.POPULATION], None)


def _surfaces(rows: Rows, prefer: list[Measure], per: float | None) -> dict[str, Surface]:
    rows = untitled(rows)
    if _is_stack(rows):
        return _stacked(rows, per)
    found = read_surfaces(rows, per=per)
    measures = {surface.measure for surface in found.values()}
    if measures == {Measure.UNKNOWN}:
        return found
    wanted = next((measure for measure in prefer if measure in measures), min(measures) if len(measures) == 1 else None)
    if wanted is None:
        raise InputError(f"has several columns of values, and none is {prefer[0]}. Select one, with its labels.")
    return {  # a series is named by its population and its column: "men, Deaths"
        ", ".join(part for part in name.split(", ") if measure_named(part) is not wanted): surface
        for name, surface in found.items()
        if surface.measure is wanted
    }


def _stacked(rows: Rows, per: float | None) -> dict[str, Surface]:
    bodies: dict[str, Rows] = {}
    for row in rows[1:]:
        if is_blank(row[0]):
            raise InputError(f"has no population beside age {text_of(row[1])}. Name it in every row.")
        bodies.setdefault(text_of(row[0]), []).append(row[1:])
    refuse_repeats(list(bodies)[: MOST_POPULATIONS + 1])
    surfaces = {}
    for name, body in bodies.items():
        with about(f"({name})"):
            surfaces[name] = _own_years(read_surface([rows[0][1:], *body], per=per))
    return surfaces


def _own_years(surface: Surface) -> Surface:
    """Without the blank years at either end, which belong to other populations."""
    filled = np.flatnonzero(~np.isnan(surface.values).all(axis=0))
    if not len(filled):
        raise InputError("has no values. Leave it out of the stack.")
    return surface.take(np.arange(len(surface.ages)), np.arange(filled[0], filled[-1] + 1))


Populations: TypeAlias = Annotated[dict[str, Surface], Reader(read_populations, takes_range=True, options=RateOptions)]
"""Deaths or rates by population."""

PopulationExposures: TypeAlias = Annotated[dict[str, Surface], Reader(_read_exposures, takes_range=True)]
