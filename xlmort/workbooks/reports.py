"""A function's statistics and headers in plain words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from textwrap import wrap

from xlmort.workbooks import look
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Plan, Sheet, operand
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area, Place, position

_CAPTION_LINE = 13.5  # points


@dataclass(frozen=True)
class Reported:
    """A row or a column of a function's table, by its `key`, as a reader should see it."""

    key: str
    label: str
    number_format: str = look.FACTOR
    note: str = ""


def put_captions(sheet: Sheet, table: Block, captions: Sequence[str]) -> None:
    """A table's headers in plain words, in the row above the function's own, which is hidden: keep it clear.

    An empty caption repeats the function's header. The first says when the table fails, as Excel shows that in the
    hidden row alone.
    """
    for across, caption in enumerate(captions):
        own = table.area.cell(0, across).a1
        shown = worded(caption) or Formula(f'={own}&""')
        if not across:
            shown = Formula(f'=IF(ISERROR({own}), "Failed", {operand(shown)})')
        is_text = not across or table.formats[min(across, len(table.formats) - 1)] == look.TEXT
        at = table.area.row - 1, table.area.column + across
        sheet.put(at, shown, Style.LEFT_CAPTION if is_text else Style.CAPTION)
    sheet.heights[table.area.row] = 0


def fit_captions(plan: Plan) -> None:
    """Breaks the captions into lines and gives their rows the height, once the columns have their widths."""
    for sheet in plan.sheets:
        for (row, column), entry in sheet.entries.items():
            if entry.style in (Style.CAPTION, Style.LEFT_CAPTION):
                text = str(entry.value or "")
                words = max(re.findall(r'"([^"]*)"', text), key=len, default="") if text.startswith("=") else text
                lines = wrap(words, int(sheet.widths.get(column, look.COLUMN_WIDTH)) + 1, break_long_words=False)
                if type(entry.value) is str:  # a host would fill the cell to its edges, and neighbours would touch
                    sheet.entries[row, column] = replace(entry, value="\n".join(lines))
                sheet.heights[row] = max(sheet.heights.get(row, 15), _CAPTION_LINE * len(lines) + 2)


def put_columns(
    sheet: Sheet, at: Place, table: Block, columns: Sequence[Reported], places: Sequence[int | str] = ()
) -> Area:
    """Some columns of a table that stands elsewhere, each found by its header. Gives the values' cells.

    `places` are the rows to show, as numbers or formula text, where the header is 1. By default they are all.
    """
    top, left = position(at)
    places = places or range(2, table.area.height + 1)
    for column, each in enumerate(columns, left):
        first = column == left
        sheet.put((top, column), worded(each.label), Style.LEFT_CAPTION if first else Style.CAPTION)
        for row, place in enumerate(places, top + 1):
            cell = f"HLOOKUP({operand(each.key)}, {table}, {place}, FALSE)"
            formula = Formula(f'=IFERROR(IF({cell}&""="", "", {cell}), "")')
            sheet.put((row, column), formula, Style.LABEL if first else Style.RIGHT, each.number_format)
    return sheet.area((top + 1, left), len(places), len(columns))


def joined_notes(labels: Area, notes: Area) -> str:
    """A formula that gives each note that is not blank on a line of its own, after its label."""
    return f'=TEXTJOIN(CHAR(10), TRUE, IF({notes}="", "", {labels}&": "&{notes}))'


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
