"""A function's statistics and headers in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.workbooks import look
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Sheet
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area, Place, position


@dataclass(frozen=True)
class Reported:
    """A row of a table of statistics, by its `key`, as a reader should see it."""

    key: str
    label: str
    number_format: str = look.FACTOR
    note: str = ""


def put_captions(sheet: Sheet, table: Block, captions: Sequence[str]) -> None:
    """A table's headers in plain words, in the row above them."""
    sheet.put_rows((table.area.row - 1, table.area.column), [captions], Style.CAPTION)
    sheet.heights[table.area.row - 1] = 39


def put_report(
    sheet: Sheet, at: Place, heading: str, table: Block, lines: Sequence[Reported], shown_if: str = ""
) -> Area:
    """Three columns, of labels, values and notes, from a table `Statistic | Value`. Gives the values' cells.

    Where the condition `shown_if` does not hold, the values read "off".
    """
    top, column = position(at)
    sheet.put_rows(at, [[worded(heading), "", ""]], Style.HEADER)
    for row, line in enumerate(lines, top + 1):
        value = f'IF({shown_if}, {table.lookup(line.key)}, "off")' if shown_if else table.lookup(line.key)
        sheet.put((row, column), worded(line.label))
        sheet.put((row, column + 1), Formula(f"={value}"), Style.RESULT, line.number_format)
        sheet.put((row, column + 2), worded(line.note), Style.ASIDE)
    return sheet.area((top + 1, column + 1), len(lines))
