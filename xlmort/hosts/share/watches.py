"""Cells that a shared copy keeps an eye on, as frozen results and stored tables were made from them."""

from collections.abc import Iterable, Sequence
from typing import Any

from xlmort.data.cells import CellError
from xlmort.hosts.share.detaching import calls_xlmort
from xlmort.hosts.share.evaluator import Evaluator
from xlmort.hosts.share.lineage import Lineage
from xlmort.hosts.share.new_sheets import ArrayFormula
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References

CURRENT = "Current"
_WATCHED_SINGLY = 24  # a larger range is watched through the sum of the sizes of its numbers
_MOST_ARGUMENTS = 250
_TOP = 5


def all_of(conditions: Sequence[str]) -> str:
    """Formula text that holds if all do."""
    if len(conditions) > _MOST_ARGUMENTS:
        starts = range(0, len(conditions), _MOST_ARGUMENTS)
        return all_of([all_of(conditions[start : start + _MOST_ARGUMENTS]) for start in starts])
    return f"AND({','.join(conditions)})" if len(conditions) > 1 else conditions[0] if conditions else "TRUE"


class Watches:
    """A row of `sheet` for each. A watch is known by its row."""

    def __init__(self, sheet: Sheet, package: Package, references: References, evaluator: Evaluator) -> None:
        self.sheet, self._package, self._references, self._evaluator = sheet, package, references, evaluator
        self._rows: dict[Area | str, int] = {}
        sheet.put_rows((_TOP - 1, 1), [["Cells", "When shared", "Unchanged", "Up to date"]], Style.HEADER)
        sheet.set_widths(44, 22, 12, 12)
        sheet.freeze = (_TOP, 1)

    def over(self, expression: str, sheet: str) -> list[int]:
        """Watch all that an expression refers to."""
        rows = []
        for label, cells in self._references.precedents(expression, sheet):
            if isinstance(cells, Area) and 1 < cells.height * cells.width <= _WATCHED_SINGLY:
                singles = [Area(cells.sheet, *place) for place in cells.places()]
                rows += [self._watch(f"{cell.sheet}!{cell.a1}", cell, sheet) for cell in singles]
            elif isinstance(cells, Area) or not calls_xlmort(cells):
                rows.append(self._watch(label, cells, sheet))
        return list(dict.fromkeys(rows))

    def unchanged(self, rows: Iterable[int]) -> list[str]:
        """Conditions that the cells hold what they did."""
        return [str(self.sheet.area((row, 3))) for row in rows]

    def up_to_date(self, rows: Iterable[int]) -> list[str]:
        """Conditions that they do, and rest on no frozen result that has gone out of date."""
        return [str(self.sheet.area((row, 4))) for row in rows]

    def _watch(self, label: str, cells: Area | str, sheet: str) -> int:
        if cells in self._rows:
            return self._rows[cells]
        row = self._rows[cells] = _TOP + len(self._rows)
        then: Any
        if isinstance(cells, str):
            label, now, tolerance = f"{label} (sum)", f"SUM({cells})", "1E-11"
            then = self._evaluator.calculate(now, sheet)[0][0]
        elif cells != cells.cell():
            label, now, tolerance = f"{label} (sum of sizes)", f'SUMIF({cells},">0")-SUMIF({cells},"<0")', "1E-11"
            values = self._package.sheets[cells.sheet].values(self._references.used_part(cells))
            then = sum(abs(value) for line in values for value in line if type(value) is float)
        else:
            now, tolerance = str(cells), "1E-9"
            then = self._package.sheets[cells.sheet].value(cells.row, cells.column)
        if isinstance(then, CellError):
            then, same = then.code, f"ISERROR({now})"
        elif isinstance(then, str | bool | None):
            same = f'IFERROR({now}&""=B{row}&"",FALSE)'
        else:
            same = f"IFERROR(ABS({now}-B{row})<={tolerance}*ABS(B{row}),FALSE)"
        self.sheet.put((row, 1), label)
        self.sheet.put((row, 2), then, Style.LABEL)
        self.sheet.put((row, 3), (ArrayFormula if isinstance(cells, str) else Formula)(f"={same}"))
        return row

    def follow(self, lineage: Lineage, states: Area) -> None:
        """Fill the last column. `states` says whether each frozen result is current, by its number from 1."""
        for cells, row in self._rows.items():
            behind = lineage.behind(cells) if isinstance(cells, Area) else []
            conditions = [f"C{row}", *(f'{states.cell(number - 1)}="{CURRENT}"' for number in behind[:100])]
            self.sheet.put((row, 4), Formula(f"={all_of(conditions)}"))
