"""What holds for any scale of improvements by age and year: its limits, its noise, and pandemic loads."""

from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface

LARGEST_IMPROVEMENT = 0.25
_RECENT_YEARS = 10
_ROUGH_BY_AGE = 0.004  # the median second difference over ages; rounding to 0.01% gives 0.0001
_ROUGH_ALONE = 0.01  # the same for a scale of one year, whose shape by age cannot be taken out
_REVERSAL = 0.004
_FAR_FROM_RECENT = 0.015
_STILL_MOVING = 0.001


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else 0.0


def _roughness(column: Floats) -> float:
    return _median(np.abs(np.diff(column, 2))) if len(column) > 4 else 0.0


def _reversals(scale: Surface, size: float) -> int:
    """How often in its last years the typical age's improvement turns back, by more than `size` each way."""
    steps = np.array([_median(step) for step in np.diff(scale.values[:, -_RECENT_YEARS:]).T])
    large = steps[np.abs(steps) > size]
    return int((large[1:] * large[:-1] < 0).sum())


def last_change(scale: Surface) -> float:
    """The typical size of the change in an age's improvement in the scale's last year."""
    return _median(np.abs(np.diff(scale.values[:, -2:])))


def ends_in_noise(scale: Surface) -> bool:
    """Whether its last year is that year's chance and weather, as in the yearly changes of observed or fitted rates.

    The last change jumps about from age to age, or the scale still moves and has lately gone up and down, or it is
    running away from its recent level.
    """
    if len(scale.years) == 1:
        return _roughness(scale.values[:, 0]) > _ROUGH_ALONE
    if _roughness(scale.values[:, -1] - scale.values[:, -2]) > _ROUGH_BY_AGE:
        return True
    recent = scale.values[:, -_RECENT_YEARS:]
    if ends_unsettled(scale) and abs(_median(recent[:, -1] - recent.mean(axis=1))) > _FAR_FROM_RECENT:
        return True
    return _moves_of_itself(scale) and _reversals(scale, _REVERSAL) >= 2


def _moves_of_itself(scale: Surface) -> bool:
    """A last step that is the same at every age was typed, and is meant."""
    step = np.diff(scale.values[:, -2:])
    typed = len(step) > 1 and _median(np.abs(step - _median(step))) < 1e-12
    return last_change(scale) > _STILL_MOVING / 10 and not typed


def ends_unsettled(scale: Surface) -> bool:
    """Whether it is still on the move in each of its last three years, as smoothed history is."""
    steps = np.abs(np.diff(scale.values[:, -4:])).T
    lasting = len(steps) == 3 and min(map(_median, steps)) > _STILL_MOVING / 10
    return lasting and _moves_of_itself(scale) and last_change(scale) > _STILL_MOVING


def within_limits(scale: Surface, cure: str) -> Surface:
    if (wild := ~(np.abs(scale.values) <= LARGEST_IMPROVEMENT)).any():
        raise InputError(f"the improvement at {scale.place(wild)} is {scale.values[wild][0]:.0%}, beyond 25%. {cure}")
    return scale


@dataclass(frozen=True)
class PandemicLoads:
    """Shares added to the rates in the years from `first_year`, and `lasting` in every year after those."""

    first_year: int
    loads: tuple[float, ...]
    lasting: float = 0.0
    ages: Window | None = None

    def applied_to(self, scale: Surface) -> Surface:
        """i' = 1 - (1 - i)(1 + load(t)) / (1 + load(t - 1)). The last year of the result is free of any change."""
        if self.first_year < scale.years.first:
            raise InputError(
                f"option load_year is {self.first_year}, but the scale starts in {scale.years.first}. Give a later one."
            )
        years = Axis.span(scale.years.first, max(scale.years.last, self.first_year + len(self.loads) + 2))
        values = np.pad(scale.values, ((0, 0), (0, len(years) - len(scale.years))), mode="edge")
        since = np.arange(years.first - 1, years.last + 1) - self.first_year
        levels = 1 + np.array([0.0, *self.loads, self.lasting])[np.clip(since + 1, 0, len(self.loads) + 1)]
        rows = scale.ages.positions(self.ages, "option load_ages")
        values[rows] = 1 - (1 - values[rows]) * levels[1:] / levels[:-1]
        loaded = Surface(values, scale.ages, years, Measure.IMPROVEMENT)
        return within_limits(loaded, "For so large a load, use ADJUST_RATES with option shock on the improved table.")
