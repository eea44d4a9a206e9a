"""Mortality by cause of death."""

from collections.abc import Sequence

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface


def sum_causes(causes: Sequence[Surface]) -> Surface:
    """Central rates add across competing causes; probabilities do not. A cell that one cause lacks is missing."""
    first = causes[0]
    for number, cause in enumerate(causes, 1):
        if cause.measure is not Measure.MX:
            raise InputError(f'cause {number} is not labelled "mx" in its corner cell. Only central rates add up.')
        if cause.ages != first.ages or cause.years != first.years:
            raise InputError(
                f"cause {number} has ages {cause.ages} and years {cause.years}, but cause 1 has {first.ages} and "
                f"{first.years}. Fit and project every cause on the same ages and years."
            )
    return first.with_values(np.minimum(np.sum([cause.values for cause in causes], axis=0), CERTAIN_DEATH))
