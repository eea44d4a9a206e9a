"""Which cells a fit uses, and whether they are enough for the model."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.models.experience import Experience
from xlmort.models.fit import Fit
from xlmort.models.items import read_items
from xlmort.models.settings import DEFAULT_CLIP, EstimationSettings
from xlmort.models.solver.information import Information
from xlmort.models.solver.parameters import cohort_positions, cohort_sums, zero_parameters
from xlmort.models.specs import CohortSpec, ModelSpec, flat

MOST_UNKNOWNS = 1500  # age parameters and cohorts, solved together in each step


@dataclass(frozen=True, eq=False)
class CellWeights:
    cells: Bools  # (ages, years) those with weight
    warnings: tuple[str, ...] = ()

    @cached_property
    def years(self) -> Bools:
        return np.asarray(self.cells.any(axis=0))

    @cached_property
    def cohorts(self) -> Bools:
        return cohort_sums(self.cells) > 0


def listed(values: list[int]) -> str:
    """Whole numbers as an option takes them: "1914-1918 2020"."""
    runs = np.split(np.array(values), np.flatnonzero(np.diff(values) != 1) + 1)
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def has_cohorts(ages: Axis, years: Axis) -> bool:
    """Whether each diagonal is one year of birth."""
    return all(axis.is_single and axis.is_contiguous for axis in (ages, years))


def require_consecutive_ages(experience: Experience) -> None:
    """Later formulas would read the ages 60, 65, 70 of a result as the groups 60-64, 65-69, 70+."""
    if not experience.ages.is_contiguous:
        raise InputError("ages skips some, and a model needs consecutive ages. Give a span, or use GROUP_AGES.")


def _require_cohorts(experience: Experience, needer: str) -> None:
    if not has_cohorts(experience.ages, experience.years):
        raise InputError(
            f"{needer} needs consecutive single ages and years, but the data are grouped or skip some. "
            "Use UNGROUP_AGES, option exclude for skipped years, or LC or CBD without clip."
        )


def weigh(experience: Experience, exclude: tuple[int, ...] = (), clip: int = 0, by_cohort: bool = False) -> CellWeights:
    """No weight for missing cells, excluded years or clipped cohorts; nor, if `by_cohort`, for one with no deaths."""
    ages, years = experience.ages, experience.years
    if clip or by_cohort:
        _require_cohorts(experience, "a cohort term" if by_cohort else "option clip")
    wanted = np.ones(experience.known.shape, dtype=bool)
    if exclude:
        found = years.locate(exclude)
        wanted[:, found[found >= 0]] = False
    if clip and len(used := np.nonzero((wanted & experience.known).any(axis=0))[0]):
        positions = cohort_positions(*wanted.shape)  # the corners are those of the years with weight
        start, last = int(used[0]), int(used[-1])
        kept = (positions >= start + clip) & (positions < last + len(ages) - clip)
        wanted[:, start : last + 1] &= kept[:, start : last + 1]
    cells, warnings = wanted & experience.known, []
    if np.count_nonzero(missing := wanted ^ cells):
        count, first = int(missing.sum()), experience.rates.place(missing)
        warnings.append(f"No weight was given to {count:,} missing or unexposed cell{'s' * (count > 1)}, from {first}.")
        if (empty := wanted.any(axis=0) & ~cells.any(axis=0)).any():
            warnings.append(f"There are no data for {listed(years.starts[empty].tolist())}: the fit bridges them.")
    dying = cells & (experience.rates.values > 0) if by_cohort else cells
    has_empty_cells = np.count_nonzero(dying) < np.count_nonzero(cells)
    if has_empty_cells and (silent := (cohort_sums(cells) > 0) & (cohort_sums(dying) == 0)).any():
        cells &= ~silent[cohort_positions(*cells.shape)]
        births = (years.first - ages.last + np.flatnonzero(silent)).tolist()
        warnings.append(f"No weight was given to those born in {listed(births)}, who have no deaths.")
    return CellWeights(cells, tuple(warnings))


def exclusions_behind(fit: Fit, experience: Experience) -> tuple[int, ...]:
    """The years to exclude so that `weigh` gives the cells that a stored fit had.

    A fit lists every year with no weight. One at either end may have lost its last cells to clipping, and to exclude
    that one would move the corners, and so clip further cells.
    """
    clip, listed_years, weighted = clip_of(fit), fit.excluded_years, fit.years.starts[fit.weighted_years]
    if clip and listed_years:
        for before, after in product(range(min(clip, len(listed_years)) + 1), repeat=2):
            emptied = (*range(weighted[0] - before, weighted[0]), *range(weighted[-1] + 1, weighted[-1] + 1 + after))
            exclude = tuple(year for year in listed_years if year not in emptied)
            found = weigh(experience, exclude, clip, fit.cohort is not None)
            if found.cells.sum() == fit.statistics.nobs and (found.years == fit.weighted_years).all():
                return exclude
    return listed_years


def clip_of(fit: Fit) -> int:
    return int(read_items(EstimationSettings, fit.items, ("method", "link")).get("clip", 0))


def require_enough(experience: Experience, weighting: CellWeights, spec: ModelSpec, name: str, floor: float) -> int:
    """The number of parameters. Refuses data on which some of them have no finite estimate."""
    ages, years, cells = experience.ages, experience.years, weighting.cells
    if spec.cohort:
        _require_cohorts(experience, "a cohort term")
    weighted_years = int(np.count_nonzero(weighting.years))
    least_years = max(spec.age_parameters + 1, 3 if spec.cohort else 2)
    if weighted_years < least_years:
        raise InputError(
            f"{name} needs at least {least_years} years with weight, and has {weighted_years}. "
            "Widen years, or exclude or clip less."
        )
    least_ages = spec.terms + (2 if spec.cohort else 0)
    if len(ages) < least_ages:
        raise InputError(f"{name} needs at least {least_ages} ages, and has {len(ages)}. Widen ages.")
    cohorts = int(np.count_nonzero(weighting.cohorts)) if spec.cohort else 0
    if len(ages) * spec.age_parameters + cohorts > MOST_UNKNOWNS:
        raise InputError(f"{name} would have over {MOST_UNKNOWNS:,} age and cohort parameters. Narrow ages or years.")
    deaths = cells & (experience.rates.values > floor)
    if deaths.size - np.count_nonzero(deaths) > min(len(ages) - spec.terms, len(years) - spec.age_parameters):
        _require_deaths(experience, weighting.years, deaths, spec, name, floor)
    count = spec.parameter_count(len(ages), weighted_years, cohorts)
    if count > np.count_nonzero(cells) or (spec.cohort and cohorts <= spec.cohort.trend + 1):
        raise InputError(f"{name} has too many parameters for {cells.sum()} cells. Widen ages or years, or clip less.")
    if not _is_determined(spec, ages.centres, weighting):
        raise InputError(
            f"the cells with weight do not determine all the parameters of {name}. "
            "Widen ages or years, exclude or clip less, or use a simpler model."
        )
    return count


def _require_deaths(
    experience: Experience, years_used: Bools, deaths: Bools, spec: ModelSpec, name: str, floor: float
) -> None:
    """Refuses an age or a year that has `deaths` in fewer cells than it has parameters."""
    ages, years = experience.ages, experience.years
    having = "a rate above the floor" if floor else "deaths"
    if (thin := deaths.sum(axis=1) < spec.age_parameters).any():
        row = int(np.argmax(thin))
        raise InputError(
            f"data has {having} in {deaths[row].sum()} of the weighted years at age {ages.labels[row]}, too few for "
            f"{name}. {'Lower option floor.' if floor else _other_ages(ages, thin)}"
        )
    if (thin := years_used & (deaths.sum(axis=0) < spec.terms)).any():
        column = int(np.argmax(thin))
        raise InputError(
            f"data has {having} at {deaths[:, column].sum()} of the weighted ages in {years.labels[column]}, too few "
            f"for {name}. Widen ages, or set exclude={years.starts[column]}."
        )


def _is_determined(spec: ModelSpec, ages: Floats, weighting: CellWeights) -> bool:
    """Whether holes leave parameters free, beyond the constraints. Fitted loadings are taken as flat."""
    cells, terms = weighting.cells, min(spec.terms, 1)
    if spec.cohort is None and cells.all():
        return True
    if not spec.is_linear:
        spec = ModelSpec(period_terms=(flat,) * terms, cohort=spec.cohort and CohortSpec(trend=terms))
    loading = spec.cohort.loading if spec.cohort else None
    if min(cells.shape) >= 10 and (loading is None or spec.flat_cohort or loading(ages).all()):
        corners = cohort_positions(*cells.shape)
        if cells[(corners >= DEFAULT_CLIP) & (corners <= sum(cells.shape) - 2 - DEFAULT_CLIP)].all():
            return True  # the usual full rectangle
    count = spec.parameter_count(len(ages), int(weighting.years.sum()), int(weighting.cohorts.sum()))
    at = zero_parameters(spec, ages, cells.shape[1])
    return Information(spec, at, cells.astype(np.float64)).rank() >= count


def _other_ages(ages: Axis, thin: Bools) -> str:
    """The cure for thin ages: the longest run without one."""
    edges = np.flatnonzero(np.concatenate(([True], thin, [True])))
    longest = int(np.argmax(np.diff(edges)))
    kept = np.arange(edges[longest], edges[longest + 1] - 1)
    if len(kept) < 2:
        return "Group the ages with GROUP_AGES."
    window = ages.take(kept)
    return f'Choose ages within "{window.first} to {window.last}", or group them with GROUP_AGES.'
