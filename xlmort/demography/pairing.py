"""Whether deaths and exposures belong together: by their titles, by the level of their rates, and by their cohorts."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from xlmort.core.arrays import Floats, read_only
from xlmort.core.axes import NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Surface

_SAME_POPULATION = "Check that both are of the same country and sex, and in the same unit."
_LEVEL_AGES, _COHORT_AGES = range(60, 90), range(50, 90)
_FEWEST_DEATHS = 1000
# Multiples of the yardstick.
_IMPOSSIBLE, _HEAVY, _LIGHT = 12.0, 6.0, 0.15
_LEAST_SWING = 0.03
_LATEST_YEARS, _FEWEST_CELLS = 40, 8


@dataclass(frozen=True)
class PairFault:
    check: str
    finding: str
    action: str
    is_certain: bool = False


def check_titles(data: Surface, exposures: Surface, name: str) -> None:
    """Refuses deaths or rates whose titles or headers name another country or sex than those of the exposures."""
    one, other = data.origin, exposures.origin
    for own, theirs in ((one.country, other.country), (one.sex, other.sex)):
        if own and theirs and own.casefold() != theirs.casefold():
            raise InputError(
                f"{name} is for {own} and exposures for {theirs}, by their titles or headers. "
                "Give both for the same population."
            )


def check_pair(deaths: Surface, exposures: Surface, name: str) -> None:
    """Refuses aligned deaths and exposures that cannot belong together, and warns of those that may not."""
    if fault := pair_fault(deaths, exposures):
        if fault.is_certain:
            raise InputError(f"{name} and exposures cannot belong together. {fault.finding} {fault.action}")
        warn(f"The deaths and exposures may not belong together. {fault.finding} {fault.action}")


def pair_fault(deaths: Surface, exposures: Surface) -> PairFault | None:
    """The first sign in aligned figures, if there is any, that they are of different populations."""
    if isinstance(deaths.ages, NamedAxis) or (isinstance(deaths.years, NamedAxis) and len(deaths.years) > 1):
        return None
    with np.errstate(all="ignore"):
        return _level(deaths, exposures) or _cohorts(deaths, exposures)


def _level(deaths: Surface, exposures: Surface) -> PairFault | None:
    """The deaths at 60 to 89 against those of a yardstick, m = 0.015 exp(0.1 (x - 65)), whose e65 is about 17."""
    ages = deaths.ages
    rows = (ages.starts >= _LEVEL_AGES.start) & (ages.starts + ages.widths <= _LEVEL_AGES.stop)
    rows[-1] &= not ages.open
    if ages.widths[rows].sum() < 15:
        return None
    died, lived = deaths.values[rows], exposures.values[rows]
    known = ~np.isnan(died + lived)
    actual = float(died.sum(where=known))
    expected = float((lived * 0.015 * np.exp(0.1 * (ages.centres[rows, None] - 65))).sum(where=known))
    if not expected or max(actual, expected) < _FEWEST_DEATHS or _LIGHT <= actual / expected <= _HEAVY:
        return None
    multiple, years = actual / expected, np.arange(55) + 0.5
    e65 = np.exp(-multiple * 0.15 * np.expm1(0.1 * years)).sum()
    size = f"{multiple:.0f} times" if multiple > _HEAVY else f"{multiple:.1%} of"
    finding = f"Their rates at 60 to 89 are {size} a national population's, for a life expectancy at 65 near {e65:.0f}."
    if multiple > _HEAVY:
        return PairFault("level", finding, _SAME_POPULATION, is_certain=multiple > _IMPOSSIBLE)
    return PairFault("level", finding, f"{_SAME_POPULATION} It may be right for one cause of death.")


@cache
def _cubics(ages: int) -> Floats:
    """(ages, 4): an orthonormal basis of the cubics in age."""
    return read_only(np.linalg.qr(np.vander(np.linspace(-1, 1, ages), 4))[0])


def _cohorts(deaths: Surface, exposures: Surface) -> PairFault | None:
    """Large and small generations show in both deaths and exposures, and cancel in the rates, if they belong together.

    Each year's logs lose a cubic in age, and what is left is averaged by year of birth.
    """
    ages, years = deaths.ages, deaths.years
    rows = (ages.starts >= _COHORT_AGES.start) & (ages.starts < _COHORT_AGES.stop)
    if not (ages.is_single and years.is_single) or rows.sum() < 25 or len(years) < _FEWEST_CELLS:
        return None
    died, lived = deaths.values[rows], exposures.values[rows]
    columns = np.flatnonzero(((died >= 0) & (lived > 0)).all(axis=0) & (died.mean(axis=0) >= 20))[-_LATEST_YEARS:]
    if len(columns) < _FEWEST_CELLS:
        return None
    died, lived = np.maximum(died[:, columns], 0.5), lived[:, columns]
    born = (years.starts[columns] - ages.starts[rows, None]).ravel()
    born -= born.min()
    counts = np.bincount(born)
    seen = counts >= _FEWEST_CELLS
    if seen.sum() < 15:
        return None
    cubic = _cubics(len(died))
    of_deaths, of_lives = (
        np.bincount(born, (logs - cubic @ (cubic.T @ logs)).ravel())[seen] / counts[seen]
        for logs in (np.log(died), np.log(lived))
    )
    if (swing := of_deaths - of_lives) @ swing < len(swing) * _LEAST_SWING**2:
        return None  # as nearly always
    noise = np.mean(np.bincount(born, 1 / died.ravel())[seen] / counts[seen] ** 2)
    left = swing.var() - 2 * noise
    if left < _LEAST_SWING**2 or left < 0.2 * (of_deaths.var() + of_lives.var()) or of_lives.var() < 0.01**2:
        return None
    finding = (
        "The large and small generations of the exposures are not those of the deaths, so the rates swing by "
        f"{np.sqrt(left):.0%} from one year of birth to another, and their level may be wrong too."
    )
    return PairFault("cohorts", finding, _SAME_POPULATION)
