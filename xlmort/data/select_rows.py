"""The layout of a select table."""

from collections.abc import Sequence

from xlmort.core.axes import Label
from xlmort.data.cells import Rows

SELECT_CORNER = "select_qx"
FACTOR_PREFIX = "factor_"


def select_rows(select: Rows, ultimate: Rows, years: Sequence[Label] = ()) -> Rows:
    """Rows of an issue age and its q by duration, beside rows of an attained age and its ultimate q.

    In an improved table each attained age also has a reduction factor for each of `years`.
    """
    width = len(select[0])
    left = select + [[""] * width] * (len(ultimate) - len(select))
    right = ultimate + [[""] * (2 + len(years))] * (len(select) - len(ultimate))
    header = [SELECT_CORNER, *range(1, width), "ultimate_age", "ultimate", *(f"{FACTOR_PREFIX}{y}" for y in years)]
    return [header, *([*one, *other] for one, other in zip(left, right, strict=True))]
