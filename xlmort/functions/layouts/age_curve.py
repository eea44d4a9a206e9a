"""An argument that is one number, or a table of numbers by age."""

from functools import partial

import numpy as np

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, shown, text_of, trimmed
from xlmort.data.columns import Columns, read_columns
from xlmort.data.labels import age_in
from xlmort.functions.machinery.readers import Reader, read_number
from xlmort.tables.survival.age_curve import AgeCurve


def read_age_curve(rows: Rows, headers: tuple[str, ...], lowest: float, highest: float) -> AgeCurve:
    """Ages may be skipped. Group labels such as 60-64 give steps, and plain ages are joined by lines."""
    rows = trimmed(rows)
    curve = AgeCurve.level(read_number(rows[0][0])) if len(rows) == len(rows[0]) == 1 else _table(rows, headers)
    if (outside := (curve.values < lowest) | (curve.values > highest)).any():
        place = f" at age {curve.ages[outside][0]:g}" if len(curve.ages) > 1 else ""
        raise InputError(
            f"is {curve.values[outside][0]:g}{place}. Give a fraction from {lowest:g} to {highest:g}: 2% is 0.02."
        )
    return curve


def _table(rows: Rows, headers: tuple[str, ...]) -> AgeCurve:
    cure = f'Give one number, or a table with the columns "Age" and "{headers[0]}".'
    columns = Columns(("Age", headers[0]), rows) if len(rows[0]) == 2 and age_in(rows[0][0]) else read_columns(rows)
    header = next(filter(columns.has, headers), None)
    if header is None or not columns.has("Age"):
        raise InputError(f"is not a table by age. {cure}")
    found, steps = {}, False
    for cell, value in zip(columns.cells("Age"), columns.numbers(header, "Age"), strict=True):
        if text_of(cell).casefold() == "total":
            continue
        if (age := age_in(cell)) is None or age.start in found or np.isnan(value):
            raise InputError(f"needs each age once, with a number beside it, but not so at {shown(cell)}. {cure}")
        found[age.start], steps = value, steps or (age.width or 1) > 1
    if not found:
        raise InputError(f"has no ages. {cure}")
    return AgeCurve(np.array(sorted(found), dtype=float), np.array([found[age] for age in sorted(found)]), steps)


def by_age(*headers: str, lowest: float = 0.0, highest: float = 1.0) -> Reader:
    """The reader of such an argument, whose column has the first of `headers` that is present."""
    return Reader(partial(read_age_curve, headers=headers, lowest=lowest, highest=highest), takes_range=True)
