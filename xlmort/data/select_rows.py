"""The layout of a select table."""

from xlmort.data.cells import Rows

SELECT_CORNER = "select_qx"


def select_rows(select: Rows, ultimate: Rows) -> Rows:
    """Rows of an issue age and its q by duration, beside rows of an attained age and its ultimate q."""
    width = len(select[0])
    left = select + [[""] * width] * (len(ultimate) - len(select))
    right = ultimate + [["", ""]] * (len(select) - len(ultimate))
    header = [SELECT_CORNER, *range(1, width), "ultimate_age", "ultimate"]
    return [header, *([*one, *other] for one, other in zip(left, right, strict=True))]
