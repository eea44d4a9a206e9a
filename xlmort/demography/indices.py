"""Indices of a population's age structure and of its fertility."""

import numpy as np

from xlmort.core.axes import Axis, NamedAxis, Window
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Measure, Surface, align
from xlmort.demography.grouping import group_ages, grouped_axis, regular_bounds, summed
from xlmort.demography.rates import by_year, ratio

WORKING_AGES = Window(15, 64)
_FERTILE_AGES = Window(15, 49)
_YOUNGEST_MOTHER = 10
_PEOPLE = (Measure.POPULATION, Measure.EXPOSURE, Measure.UNKNOWN)


def _check_people(population: Surface, name: str) -> None:
    if population.measure not in _PEOPLE:
        raise InputError(f"{name} holds {population.measure}, by its label. Give numbers of people.")


def _check_whole(population: Surface, name: str) -> None:
    _check_people(population, name)
    if population.ages.first != 0 or not population.ages.ends_open:
        raise InputError(f"{name} has ages {population.ages}. Give every age, from 0 to an open group such as 85+.")


def population_indices(population: Surface, working: Window = WORKING_AGES) -> NamedColumns:
    """Shares are fractions; the ageing index and the dependency ratios are per 100."""
    _check_whole(population, "population")
    if working.only:
        raise InputError('option working_ages is a list. Give a span, such as "20 to 64".')
    ages = population.ages
    bands = grouped_axis(ages, [0, working.first, working.last + 1], True, "option working_ages")
    young, active, old = summed(population.values, ages, bands)
    total = young + active + old
    cumulative = population.values.cumsum(axis=0)
    row, columns = (cumulative >= total / 2).argmax(axis=0), np.arange(len(total))
    beyond = ratio(cumulative[row, columns] - total / 2, population.values[row, columns])
    median = np.where(row < len(ages) - 1, ages.starts[row] + ages.widths[row] * (1 - beyond), np.nan)
    return by_year(
        population.years,
        {
            "population": total,
            "share_young": ratio(young, total),
            "share_working": ratio(active, total),
            "share_old": ratio(old, total),
            "ageing_index": 100 * ratio(old, young),
            "young_dependency": 100 * ratio(young, active),
            "old_dependency": 100 * ratio(old, active),
            "total_dependency": 100 * ratio(young + old, active),
            "median_age": median,
        },
    )


def population_pyramid(male: Surface, female: Surface, width: int, open_from: int | None, mirror: bool) -> NamedColumns:
    """Each sex and age group as a share of both sexes' total, for each year. `mirror` makes men's shares negative."""
    _check_whole(male, "male")
    _check_whole(female, "female")
    groups = grouped_axis(male.ages, regular_bounds(male.ages, width, open_from), True, "option width")
    grouped_axis(female.ages, groups.starts.tolist(), True, "female")
    male, female = align(group_ages(male, groups), group_ages(female, groups), ("male", "female"))
    total = male.values.sum(axis=0) + female.values.sum(axis=0)
    columns = {}
    for j, year in enumerate(male.years.labels):
        suffix = "" if isinstance(male.years, NamedAxis) and len(male.years) == 1 else f" {year}"
        columns[f"male{suffix}"] = ratio(male.values[:, j], total[j]) * (-1 if mirror else 1)
        columns[f"female{suffix}"] = ratio(female.values[:, j], total[j])
    return {"Age": groups.labels, **columns}


def _mothers_ages(ages: Axis) -> Axis:
    """A first group from 0 is taken to start at 10, and an open one, such as 50+, to be as wide as the one before."""
    starts, widths = ages.starts.copy(), ages.widths.copy()
    if starts[0] < _YOUNGEST_MOTHER < starts[0] + widths[0]:
        starts[0], widths[0] = _YOUNGEST_MOTHER, starts[0] + widths[0] - _YOUNGEST_MOTHER
    if ages.open and len(ages) > 1:
        widths[-1] = widths[-2]
    return Axis(starts, widths)


def _women_aged(women: Surface, groups: Axis) -> Surface:
    if women.ages.first > groups.first or women.ages.last - women.ages.open < groups.last:
        raise InputError(f"women has ages {women.ages}. Give ages {groups.first} to {groups.last}.")
    edges = [*groups.starts.tolist(), groups.last + 1]
    for edge in (edge for edge in edges if edge not in women.ages.starts and edge <= women.ages.last):
        raise InputError(f"women has no group that starts at age {edge}. Group women and births in the same way.")
    kept = women.values[women.ages.starts <= groups.last]
    return Surface(summed(kept, women.ages, groups), groups, women.years, women.measure)


def fertility_indices(births: Surface, women: Surface, boys_per_girl: float) -> NamedColumns:
    """From births by year alone, only general fertility is known."""
    _check_people(women, "women")
    if births.measure not in (Measure.BIRTHS, Measure.UNKNOWN):
        raise InputError(f"births holds {births.measure}, by its label. Give numbers of live births.")
    if isinstance(births.ages, NamedAxis) and len(births.ages) > 1:
        raise InputError(f"births has the columns {', '.join(births.ages.names)}. Select Year and one of them.")
    fertile = Axis(np.array([_FERTILE_AGES.first]), np.array([_FERTILE_AGES.last + 1 - _FERTILE_AGES.first]))
    all_births = Surface(births.values.sum(axis=0, keepdims=True), fertile, births.years, Measure.BIRTHS)
    all_births, all_women = align(all_births, _women_aged(women, fertile), ("births", "women"))
    if (over := all_births.values > all_women.values).any():
        raise InputError(
            f"births exceeds women at {all_births.place(over)}. Give the births first, and both as counts."
        )
    total = mean_age = np.full(len(all_births.years), np.nan)
    if not isinstance(births.ages, NamedAxis):
        ages = _mothers_ages(births.ages)
        by_age = Surface(births.values, ages, births.years, Measure.BIRTHS)
        by_age, mothers = align(by_age, _women_aged(women, ages), ("births", "women"))
        children = ratio(by_age.values, mothers.values) * ages.widths[:, None]
        total = children.sum(axis=0)
        mean_age = ratio((ages.starts + ages.widths / 2) @ children, total)
    return by_year(
        all_births.years,
        {
            "births": all_births.values[0],
            "general_fertility": 1000 * ratio(all_births.values[0], all_women.values[0]),
            "total_fertility": total,
            "gross_reproduction": total / (1 + boys_per_girl),
            "mean_age": mean_age,
        },
    )
