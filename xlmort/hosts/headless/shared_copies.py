"""What a calculated shared copy says of itself: which of its results could not follow the inputs."""

import re

from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

STATES = "shared_states"  # the name of the column that says whether each former xlmort formula is current
CURRENT = "Current"
USE_THE_ORIGINAL = "Give the workbook that it was made from."
_ONE_STATE = re.compile(rf"INDEX\({STATES},(\d+)\)<>")
_ANY_STATE = f"COUNTIF({STATES},"


def is_shared_copy(package: Package) -> bool:
    return STATES in package.defined_names()


def stale_states(package: Package) -> set[int]:
    """The numbers, from 1, of the formulas that are out of date."""
    if not is_shared_copy(package):
        return set()
    states = package.locate(STATES)
    return {n for n, (state, *_) in enumerate(package.sheets[states.sheet].values(states), 1) if state != CURRENT}


def is_out_of_date(package: Package, cell: Area) -> bool:
    """Whether the copy's own rules mark the cell as resting on such a formula."""
    stale = stale_states(package)
    for rules in package.sheets[cell.sheet].root.iterfind("{*}conditionalFormatting") if stale else ():
        text = "".join(rules.itertext())
        applies = _ANY_STATE in text or not stale.isdisjoint(map(int, _ONE_STATE.findall(text)))
        if applies and any(Area.parse(cell.sheet, each).meets(cell) for each in rules.get("sqref").split()):
            return True
    return False
