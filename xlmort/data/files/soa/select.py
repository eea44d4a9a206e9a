"""A select table put together from its parts in a file of the SOA's site."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.data.files.soa.tables import SiteTable
from xlmort.data.hints import HintNeeded
from xlmort.data.select_headers import SelectRows
from xlmort.data.select_layouts import by_issue_age, has_attained_corners, select_table_rows

# AM92 is keyed as the CMI printed it, by attained age, though its file says select age and no corner shows otherwise.
_BY_ATTAINED_AGE = ("2360",)
_JUMP = 2.0  # rates do not double in the year in which selection ends


def joined_select(
    parts: list[SiteTable], ultimate: SiteTable | None, identity: str, keyed: SelectRows | None, caveats: list[str]
) -> Rows:
    durations = parts[0].across.tolist()
    if any(part.across.tolist() != durations for part in parts) or durations[0] > 1 or (np.diff(durations) != 1).any():
        raise InputError("has durations that do not run 1, 2, 3. Download it again.")
    if durations[0] == 0:
        caveats.append("its durations from 0 are numbered from 1")
    ages = _issue_ages(np.concatenate([part.down for part in parts]), caveats)
    select = np.vstack([part.values for part in parts])
    rates = {} if ultimate is None else dict(zip(ultimate.down.tolist(), ultimate.values[:, 0].tolist(), strict=True))
    rates = {age: rate for age, rate in rates.items() if not np.isnan(rate)}
    if ultimate is None:
        caveats.append("it has no ultimate rates, so no value may reach past the select period")
    if keyed is SelectRows.ATTAINED or (not keyed and (identity in _BY_ATTAINED_AGE or has_attained_corners(select))):
        caveats.append("its select rates are keyed by attained age, and are moved to their issue ages")
        select = by_issue_age(select)
    elif (
        rates and (min(rates), max(rates)) == (ages.first, ages.last) and _follows_issue_age(ages, select, rates, keyed)
    ):
        caveats.append(f"its ultimate rates are keyed by issue age, and are moved {len(durations)} years on")
        rates = {age + len(durations): rate for age, rate in rates.items()}
    return select_table_rows(ages, select, rates)


def _issue_ages(labels: Ints, caveats: list[str]) -> Axis:
    """Single ages; or the central ages of five-year groups, perhaps after some single ages."""
    steps = np.diff(labels)
    if (steps == 1).all():
        return Axis.single(labels)
    first = int((steps != 1).argmax())
    if (steps[first:] != 5).any():
        raise InputError("has issue ages that are neither single nor five years apart. Download it again.")
    caveats.append("the select rates of each central age serve for its five-year group")
    starts = np.concatenate((labels[:first], labels[first:] - 2))
    starts[first] = labels[first] if first else max(starts[first], 0)
    return Axis(starts, np.append(np.diff(starts), 5))


def _follows_issue_age(ages: Axis, select: Floats, rates: dict[int, float], keyed: SelectRows | None) -> bool:
    """Whether ultimate rates with the same labels as the rows are each row's next year, by the step up to them."""

    def step(ahead: int) -> float:
        pairs = zip(ages.starts.tolist(), select[:, -1].tolist(), strict=True)
        ratios = [rates[age + ahead] / last for age, last in pairs if last > 0 and age + ahead in rates]
        return float(np.median(ratios)) if ratios else np.inf

    if step(0) < 1:
        return False
    if step(select.shape[1]) > _JUMP or keyed is SelectRows.ISSUE:
        return True
    raise HintNeeded(
        "has ultimate rates for just the ages of its select rows, which could be issue ages or attained ages. "
        "Say which all its rows go by with --select issue or --select attained.",
        "select",
        tuple(SelectRows),
    )
