"""Select tables as books and publishers lay them out, turned into the one layout that the functions read."""

from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of
from xlmort.data.evidence import rates_per, without_zeros_after_the_end
from xlmort.data.headers import is_remark, per_named
from xlmort.data.hints import HintNeeded
from xlmort.data.labels import age_in, read_ages
from xlmort.data.numerals import Notation, decimal_mark, looks_numeric, read_numbers
from xlmort.data.select_headers import SelectLayout, SelectRows, rows_in_title, select_header
from xlmort.data.select_rows import select_rows
from xlmort.data.vocabulary import column_kind


def read_select(layout: SelectLayout, keyed: SelectRows | None, notation: Notation = Notation()) -> Rows:
    """The table in the layout select_qx. `keyed` settles the rows where the table itself does not."""
    columns = [*layout.select, *([] if layout.ultimate is None else [layout.ultimate])]
    body = [row for row in layout.body if any(looks_numeric(row[j]) for j in columns) or age_in(row[layout.age])]
    body = [row for row in body if row != layout.header and not all(is_blank(row[j]) for j in columns)]
    symbol, period = layout.term(columns[0]).symbol, len(layout.select)
    notation = replace(notation, missing=notation.missing | {"-", "\u2013"}, rates=symbol != "l")
    if notation.delimiter:
        notation = replace(notation, decimal=decimal_mark(row[j] for row in body for j in columns))
    values = read_numbers(
        [[row[j] for j in columns] for row in body] or [[None] * len(columns)],
        lambda i, j: f"age {text_of(body[i][layout.age])} under {text_of(layout.header[columns[j]])}",
        notation,
    )
    _report_unused(layout, body, columns)
    aged = [i for i, row in enumerate(body) if not is_blank(row[layout.age]) or not np.isnan(values[i, :period]).all()]
    ages, order = read_ages([body[i][layout.age] for i in aged])
    if not symbol and np.nanmin(values[aged][order][0]) > 1 and (np.diff(values[aged][order][:, 0]) < 0).all():
        symbol = "l"
    if symbol != "l":
        per = per_named(layout.header[columns[0]])
        per = per if per != 1 else rates_per(values, ages.starts, layout.title, "qx")
        if per != 1 and notation.per not in (None, per):
            raise InputError(f"is labelled per {per:,}, but option per says {notation.per:g}. Correct one of them.")
        values = values / (notation.per or per)
    grid = values[aged][order]
    keyed = _rows_go_by(layout, body, grid[:, :period], keyed)
    if keyed is SelectRows.ATTAINED and not ages.is_single:
        raise InputError("has its attained ages in groups, which no life follows. Give single ages.")
    if layout.ultimate is None and keyed is SelectRows.ATTAINED:
        warn(f"The select table has no ultimate column, so {shown(layout.header[columns[-1]])} serves for later years.")
        period -= 1
    select = by_issue_age(grid[:, :period]) if keyed is SelectRows.ATTAINED else grid[:, :period]
    ultimate: dict[int, float] = {}
    if len(columns) > period:
        ahead = period if keyed is SelectRows.ISSUE else 0
        stated = layout.term(columns[-1]).years if layout.ultimate is not None else None
        ultimate = _by_attained_age(layout, body, values[:, -1], ahead if stated is None else stated)
    if symbol == "l":
        select, ultimate = _from_survivors(ages, select, ultimate)
    elif symbol == "p":
        select, ultimate = 1 - select, {age: 1 - px for age, px in ultimate.items()}
    return select_table_rows(ages, select, ultimate)


def select_table_rows(ages: Axis, select: Floats, ultimate: dict[int, float]) -> Rows:
    """The layout select_qx, without the issue ages at either end that have no rates."""
    filled = np.flatnonzero(~np.isnan(select).all(axis=1))
    if not len(filled):
        raise InputError("has no select rates. Select the table with its numbers.")
    for i, j in np.argwhere((select < 0) | (select > 1)):
        raise InputError(
            f"has q outside 0 to 1 at issue age {ages.labels[i]}, duration {j + 1}. "
            'For rates per 1,000, give option "per=1000", or --measure "qx per 1000".'
        )
    select = np.array(select)
    for i in np.flatnonzero(select[:, -1] == 0):
        select[i] = without_zeros_after_the_end(select[i][:, None], ages.starts[i] + np.arange(select.shape[1]))[:, 0]
    cells = np.where(np.isnan(select), "", select.astype(object)).tolist()
    rows = [[ages.labels[i], *cells[i]] for i in range(filled[0], filled[-1] + 1)]
    span = range(min(ultimate), max(ultimate) + 1) if ultimate else range(ages.first, ages.last + select.shape[1] + 1)
    return select_rows(rows, [[age, ultimate.get(age, "")] for age in span])


def by_issue_age(attained: Floats) -> Floats:
    """From rows by attained age: a life moves down one row with each duration."""
    select = np.full(attained.shape, np.nan)
    for duration in range(min(attained.shape)):
        select[: len(attained) - duration, duration] = attained[duration:, duration]
    return select


def has_attained_corners(select: Floats) -> bool:
    """Whether the last rows lack their first durations, one more in each row, as only rows by attained age do."""
    blank = np.isnan(select)
    if select.shape[1] < 2 or len(select) < 2:
        return False
    ends = blank[-1, 0] and not blank[-1, -1] and not blank[0, 0]
    starts = not blank[0, 0] and blank[0, 1:].all() and not blank[1, :2].any()
    return bool(ends or starts)


def _rows_go_by(layout: SelectLayout, body: Rows, select: Floats, given: SelectRows | None) -> SelectRows:
    implied = {layout.term(j).rows for j in layout.select} - {None}
    if len(implied) > 1:
        raise InputError("mixes headers by issue age, as q[x]+1, with ones by attained age, as q[x-1]+1. Use one kind.")
    ahead = None if layout.ultimate is None else layout.term(layout.ultimate).years
    in_brackets = layout.term(layout.select[0]).symbol and not any(layout.term(j).is_loose for j in layout.select)
    if not implied and ahead is not None and in_brackets:
        implied = {SelectRows.ISSUE if ahead else SelectRows.ATTAINED}
    if implied and given and given not in implied:
        raise InputError(f"has headers by {implied.pop()} age, but select says {given}. Leave select out.")
    if found := next(iter(implied), None) or given:
        return found
    named = layout.term(layout.age).rows or rows_in_title(layout.title)
    if has_attained_corners(select):
        return SelectRows.ATTAINED
    if named:
        return named
    if layout.ultimate_age is not None:
        pairs = ((number_in(row[layout.age]), number_in(row[layout.ultimate_age])) for row in body)
        if {later - age for age, later in pairs if age is not None and later is not None} == {len(layout.select)}:
            return SelectRows.ISSUE
    if _cannot_be_by_issue_age(select):
        warn(
            "The select table's rows are read by attained age: by issue age, lives would grow healthier the longer "
            "ago they were selected. If that is meant, give select=issue."
        )
        return SelectRows.ATTAINED
    raise HintNeeded(
        "is a select table whose rows could go by issue age (a life reads across its row) or by attained age (it "
        'moves down a row each year). Say which with option "select=issue" or "select=attained", or with --select.',
        "select",
        tuple(SelectRows),
    )


def _cannot_be_by_issue_age(select: Floats) -> bool:
    """Whether selection wears off at every age when rows are attained ages, and often reverses if they are not."""
    if select.shape[1] < 2:
        return False
    wears_off = not (np.diff(select, axis=1) < 0).any() and (np.diff(select, axis=1) > 0).mean() > 0.5
    reverses = (select[:-1, 1:] < select[1:, :-1])[len(select) // 2 :]
    return bool(wears_off and reverses.sum() >= max(20, 0.2 * reverses.size))


def _by_attained_age(layout: SelectLayout, body: Rows, values: Floats, ahead: int) -> dict[int, float]:
    found: dict[int, float] = {}
    for row, value in zip(body, values.tolist(), strict=True):
        if np.isnan(value):
            continue
        own = None if layout.ultimate_age is None else age_in(row[layout.ultimate_age])
        issue = age_in(row[layout.age])
        age = own.start if own else issue.start + ahead if issue and (issue.width or 1) == 1 else None
        if age is None or age in found:
            raise InputError(f"has the ultimate rate {value:g} at no single age of its own. Give each one its age.")
        found[age] = value
    return found


def _from_survivors(ages: Axis, select: Floats, ultimate: dict[int, float]) -> tuple[Floats, dict[int, float]]:
    following = [ultimate.get(age + select.shape[1], np.nan) for age in ages.starts.tolist()]
    lx = np.column_stack((select, following))
    for i, j in np.argwhere(np.diff(lx, axis=1) > 0):
        raise InputError(f"has survivors rising at issue age {ages.labels[i]}, duration {j + 1}. Check its headers.")
    qx = np.divide(-np.diff(lx, axis=1), select, out=np.full(select.shape, np.nan), where=select > 0)
    rates = {age: 1 - ultimate[age + 1] / lives for age, lives in ultimate.items() if lives and age + 1 in ultimate}
    for age in (age for age, rate in rates.items() if rate < 0):
        raise InputError(f"has lx rising at age {age + 1}. Survivors can only fall with age.")
    last = max(ultimate, default=0)
    if last >= 100 and ultimate[last] > 0 and (last >= 120 or ultimate[last] < 1e-6 * max(ultimate.values())):
        rates[last] = 1.0  # the zero after a negligible lx is implied
    return qx, rates


def _report_unused(layout: SelectLayout, body: Rows, used: list[int]) -> None:
    known = (*used, layout.age, layout.ultimate_age)
    for j, name in enumerate(layout.header):
        if j in known or is_remark(name) or not any(looks_numeric(row[j]) for row in body):
            continue
        if select_header(name) is None and column_kind(name) not in ("dx", "ex", "lx", "px"):
            if min(used) < j < max(used) or (layout.ultimate is None and j == max(used) + 1):
                raise InputError(
                    f"has the column {shown(name)} among its select rates. Head it with its duration, or Ultimate, "
                    "or select the table without it."
                )
            warn(f"The column {shown(name)} beside the select table is left out. Select the table without it.")
