"""Cells that a shared copy keeps an eye on, as frozen results and stored tables were made from them."""

from collections.abc import Iterable, Sequence
from typing import Any

from xlmort.data.cells import CellError
from xlmort.hosts.headless.shared_copies import CURRENT
from xlmort.hosts.share.detaching import calls_xlmort
from xlmort.hosts.share.evaluator import Evaluator
from xlmort.hosts.share.lineage import Lineage
from xlmort.hosts.share.new_sheets import ArrayFormula
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References

_WATCHED_SINGLY = 24  # a larger range is watched through the sum of the sizes of its numbers
_LONGEST_LIST = 300  # characters of conditions in one formula
_GROUPS = 6  # the column in which longer lists are gathered
_TOP = 5


def all_of(conditions: Sequence[str]) -> str:
    """Formula text that holds if all do."""
    return f"AND({','.join(conditions)})" if len(conditions) > 1 else conditions[0] if conditions else "TRUE"


class Watches:
    """A row of `sheet` for each. A watch is known by its row."""

    def __init__(self, sheet: Sheet, package: Package, references: References, evaluator: Evaluator) -> None:
        self.sheet, self._package, self._references, self._evaluator = sheet, package, references, evaluator
        self._groups: dict[str, Area] = {}
        self._rows: dict[Area | str, int] = {}
        sheet.put_rows(
            (_TOP - 1, 1), [["Cells", "When shared", "Unchanged", "Up to date", None, "Several at once"]], Style.HEADER
        )
        sheet.set_widths(44, 22, 12, 12, 3, 16)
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

    def covers(self, cell: Area) -> bool:
        return any(isinstance(each, Area) and each.sheet == cell.sheet and each.meets(cell) for each in self._rows)

    def unchanged(self, rows: Iterable[int]) -> list[str]:
        """At most one condition, that the cells hold what they did."""
        return self._in_one([self.sheet.area((row, 3)) for row in rows])

    def up_to_date(self, rows: Iterable[int]) -> list[str]:
        """Likewise, that they do, and rest on no frozen result that has gone out of date."""
        return self._in_one([self.sheet.area((row, 4)) for row in rows])

    def _in_one(self, cells: Sequence[Area]) -> list[str]:
        return [str(cells[0] if len(cells) == 1 else self._group([cell.a1 for cell in cells]))] if cells else []

    def _group(self, conditions: Sequence[str]) -> Area:
        text = self._short(conditions)
        if text not in self._groups:
            self._groups[text] = self.sheet.put((_TOP + len(self._groups), _GROUPS), Formula(f"={text}"))
        return self._groups[text]

    def _short(self, conditions: Sequence[str]) -> str:
        """Formula text that holds if all do, through cells of this sheet if they are many."""
        size = _LONGEST_LIST // (max(map(len, conditions)) + 1)
        if len(conditions) <= size:
            return all_of(conditions)
        return self._short([self._group(conditions[at : at + size]).a1 for at in range(0, len(conditions), size)])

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
            then = sum(map(abs, self._package.sheets[cells.sheet].numbers(cells)))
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
            conditions = [f"C{row}", *(f'{states.cell(number - 1)}="{CURRENT}"' for number in behind)]
            self.sheet.put((row, 4), Formula(f"={self._short(conditions)}"))
