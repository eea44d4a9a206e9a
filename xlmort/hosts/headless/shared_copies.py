"""What a calculated shared copy says of itself: which of its results could not follow the inputs."""

import re
from collections.abc import Sequence, Set

from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

STATES = "shared_states"  # the name of the column that says whether each former xlmort formula is current
CURRENT = "Current"
USE_THE_ORIGINAL = "Give the workbook that it was made from."
_MOST_STATES = 100  # in one rule; a cell with more frozen results behind it turns amber when any is out of date
_ONE_STATE = re.compile(rf"INDEX\({STATES},(\d+)\)<>")
_ANY_STATE = f"COUNTIF({STATES},"


def stale_test(states: str, numbers: Sequence[int]) -> str:
    """Formula text for any of these formulas being out of date. `states` is the name of their column."""
    if len(numbers) > _MOST_STATES:
        return f'COUNTIF({states},"<>{CURRENT}")>0'
    each_stale = ",".join(f'INDEX({states},{number})<>"{CURRENT}"' for number in numbers)
    return each_stale if len(numbers) == 1 else f"OR({each_stale})"


def is_shared_copy(package: Package) -> bool:
    return STATES in package.defined_names()


def stale_states(package: Package) -> set[int]:
    """The numbers, from 1, of the formulas that are out of date."""
    if not is_shared_copy(package):
        return set()
    states = package.locate(STATES)
    return {n for n, (state, *_) in enumerate(package.sheets[states.sheet].values(states), 1) if state != CURRENT}


def is_out_of_date(package: Package, cell: Area, stale: Set[int]) -> bool:
    """Whether the copy's own rules, which `stale_test` wrote, mark the cell as resting on one of the `stale_states`."""
    for rules in package.sheets[cell.sheet].root.iterfind("{*}conditionalFormatting") if stale else ():
        text = "".join(rules.itertext())
        applies = _ANY_STATE in text or not stale.isdisjoint(map(int, _ONE_STATE.findall(text)))
        if applies and any(Area.parse(cell.sheet, each).meets(cell) for each in rules.get("sqref").split()):
            return True
    return False
