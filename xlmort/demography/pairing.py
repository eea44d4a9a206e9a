"""Whether deaths and exposures belong together: by their titles, their level, their cohorts and their exits."""

import math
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
_EXIT_AGES = (55, 65, 75, 89)  # the bounds of three bands
_COUNTED_WELL_FROM = 1950  # earlier censuses overstate ages, and miss the identity by up to 60%
_LARGEST_CAUSE = 0.6  # as a share of all deaths
_FAINT_SWING = 0.015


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
        return _level(deaths, exposures) or _cohorts(deaths, exposures) or _exits(deaths, exposures)


def _level(deaths: Surface, exposures: Surface) -> PairFault | None:
    """The deaths at 60 to 89 against those of a yardstick, m = 0.015 exp(0.1 (x - 65)), whose e65 is about 17."""
    ages = deaths.ages
    last = min(int((ages.starts + ages.widths).searchsorted(_LEVEL_AGES.stop, "right")), len(ages) - ages.open)
    rows = slice(int(ages.starts.searchsorted(_LEVEL_AGES.start)), last)
    if sum(ages.widths[rows].tolist()) < 15:
        return None
    died, lived = deaths.values[rows], exposures.values[rows]
    yardstick = np.exp(0.1 * (ages.centres[rows] - 65))
    actual, expected = float(died.sum()), 0.015 * sum(yardstick.dot(lived).tolist())
    if math.isnan(actual + expected):
        known = ~np.isnan(died + lived)
        actual, expected = float(died[known].sum()), 0.015 * float((yardstick[:, None] * lived)[known].sum())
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


def _swing(deaths: Surface, exposures: Surface, least: float) -> tuple[float, float] | None:
    """How far the rates swing between years of birth, beyond chance, if by `least`; and its share of the counts' swing.

    Each year's logs lose a cubic in age, and what is left is averaged by year of birth.
    """
    ages, years = deaths.ages, deaths.years
    rows = slice(*ages.starts.searchsorted((_COHORT_AGES.start, _COHORT_AGES.stop)).tolist())
    if not (ages.is_single and years.is_single) or rows.stop - rows.start < 25 or len(years) < _FEWEST_CELLS:
        return None
    died, lived = deaths.values[rows], exposures.values[rows]
    usable = died.sum(axis=0) >= 20 * len(died)
    if np.count_nonzero(sound := (died >= 0) & (lived > 0)) < sound.size:
        usable &= sound.all(axis=0)
    columns = usable.nonzero()[0][-_LATEST_YEARS:]
    if len(columns) < _FEWEST_CELLS:
        return None
    died, lived = np.maximum(died.take(columns, axis=1), 0.5), lived.take(columns, axis=1)
    born = (years.starts[columns] - ages.starts[rows, None]).ravel()
    born -= born[-len(columns)]  # the oldest age in the first year
    counts = np.bincount(born)
    seen = counts >= _FEWEST_CELLS
    if np.count_nonzero(seen) < 15:
        return None
    cubic = _cubics(len(died))

    def by_cohort(values: Floats) -> Floats:
        logs = np.log(values)
        logs -= cubic.dot(cubic.T.dot(logs))
        return (np.bincount(born, logs.ravel()) / counts)[seen]

    if (swing := by_cohort(died / lived)).dot(swing) < len(swing) * least**2:
        return None  # as nearly always
    of_deaths, of_lives = by_cohort(died), by_cohort(lived)
    noise = np.mean(np.bincount(born, 1 / died.ravel())[seen] / counts[seen] ** 2)
    left = swing.var() - 2 * noise
    if left < least**2 or of_lives.var() < 0.01**2:
        return None
    return float(np.sqrt(left)), float(left / (of_deaths.var() + of_lives.var()))


def _cohorts(deaths: Surface, exposures: Surface) -> PairFault | None:
    """Large and small generations show in both deaths and exposures, and cancel in the rates, if they are a pair."""
    swing, share = _swing(deaths, exposures, _LEAST_SWING) or (0.0, 0.0)
    if share < 0.2:
        return None
    finding = (
        "The large and small generations of the exposures are not those of the deaths, so the rates swing by "
        f"{swing:.0%} from one year of birth to another, and their level may be wrong too."
    )
    return PairFault("cohorts", finding, _SAME_POPULATION)


def _exits(deaths: Surface, exposures: Surface) -> PairFault | None:
    """The old leave a population by death: E(x, t) - E(x + 1, t + 1) is the mean of D(x, t) and D(x + 1, t + 1).

    Migrants and lapses break this too, but by no more at old ages than at 55 to 64. Other people's deaths break it in
    proportion to mortality. Each band of ages is judged by its median year, which a change of territory does not move.
    """
    ages, years = deaths.ages, deaths.years
    if not (ages.is_single and years.is_single and years.is_contiguous):
        return None
    first, last = max(ages.first, _EXIT_AGES[0]), min(ages.last - ages.open, _EXIT_AGES[-1])
    start = max(len(years) - _LATEST_YEARS, _COUNTED_WELL_FROM - years.first, 0)
    if first > 60 or last < 84 or len(years) - start < _FEWEST_CELLS:
        return None
    block = slice(first - ages.first, last - ages.first + 1), slice(start, None)
    died, lived = deaths.values[block].copy(), exposures.values[block].copy()  # whole arrays are quicker than views
    bands = (0, _EXIT_AGES[1] - first, _EXIT_AGES[2] - first)
    staying, arriving = (lived - (half := died * 0.5))[:-1, :-1], (lived + half)[1:, 1:]
    _, middle, old = np.add.reduceat((arriving - staying).sum(axis=1), bands).tolist()
    if abs(middle) < 0.1 * died[bands[1] : bands[2]].sum() and abs(old) < 0.05 * died[bands[2] : -1].sum():
        return None  # as nearly always: all the years together agree
    flows = np.array((lived[:-1, :-1], lived[:-1, :-1] - lived[1:, 1:], (died[:-1, :-1] + died[1:, 1:]) / 2))
    people, left, dead = np.add.reduceat(flows, bands, axis=1)
    rates = np.array((left, dead - left)) / people
    known = np.isfinite(rates[1].sum(axis=0))
    if (count := int(known.sum())) < _FEWEST_CELLS - 1:
        return None
    leaving, gaps = np.sort(rates[:, :, known])[:, :, count // 2].tolist()
    if not (-0.005 < leaving[0] < 0.025 and leaving[1] > 0.003 and 0.03 < leaving[2] < 0.3):
        return None  # these exposures are not thinned as a population is
    # A census corrects the errors of a decade at once, so fewer years need more room.
    room = {2: (0.055 + 0.4 / count) * leaving[2], 1: max(0.003 + 0.04 / count, 0.2 * leaving[1])}
    band = next((band for band in room if abs(gaps[band]) > max(room[band], 1.2 * abs(gaps[0]))), None)
    if band is None or max(dead[:, known].sum(), left[:, known].sum()) < _FEWEST_DEATHS:
        return None
    multiple = 1 + gaps[band] / leaving[band]
    if 1 + gaps[2] / leaving[2] < _LARGEST_CAUSE and not _swing(deaths, exposures, _FAINT_SWING):
        return None  # as one cause of death would be
    finding = (
        f"At ages {_EXIT_AGES[band]} to {min(_EXIT_AGES[band + 1], last) - 1} the deaths are {multiple:.0%} of the "
        "lives that leave the exposures from one year to the next, and the rates may be wrong in that proportion."
    )
    unless = "one cause of death, or a book that old lives leave" if multiple < 1 else "a book that old lives join"
    return PairFault("exits", finding, f"{_SAME_POPULATION} It may be right for {unless}.")
