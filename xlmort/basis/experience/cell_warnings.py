"""Tables of deaths and exposure that are probably not what the calculation takes them for."""

import numpy as np

from xlmort.basis.experience.investigation import Records
from xlmort.basis.experience.records.headers import plain_name
from xlmort.basis.experience.records.study import FIGURES
from xlmort.core.model_warnings import warn

_YEARLY_RISE = 0.1  # of ln m with age


def _has_a_row_for_each_life(records: Records) -> bool:
    """Thin cells have no more than one death either, but no two of them share their age and all their labels."""
    count = len(records.ages)
    if count < 2 or not np.isin(records.deaths, (0, 1)).all() or records.exposure.max() > 60:
        return False
    figures = (*FIGURES, "amount")
    labels = [cells for name, cells in records.labels.items() if plain_name(name) not in figures]
    groupings = [cells for cells in labels if len(set(cells)) <= count / 2]  # not an id, a name or a date
    return len(set(zip(records.ages.tolist(), *groupings, strict=True))) < 0.9 * count


def warn_of_misread_cells(records: Records, initial: bool) -> None:
    if "central_exposure" in records.labels and not initial:
        warn(
            "The exposure is initial, as a column central_exposure stands beside it, but is taken as central. Expected "
            "deaths are then too many by about half the rate: 5% where q is 0.1. Add option exposure=initial."
        )
    spare = np.maximum(records.exposure - np.maximum(records.widths, 1), 0)
    if spare.sum() > 0.1 * records.exposure.sum() and _has_a_row_for_each_life(records):
        rise = float(np.average(np.exp(_YEARLY_RISE * spare / 2), weights=records.exposure)) - 1
        warn(
            f"The data seem to have a row for each life, with up to {records.exposure.max():.1f} years of exposure all "
            f"at one age. If that is the age at entry, the ratio is about {rise:.0%} too high, as lives grow older "
            "while observed. Cut the records by age with EXPOSED_TO_RISK."
        )
