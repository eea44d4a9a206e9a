"""One worksheet: its cells read and changed in place, with everything else left as it is."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import repeat
from typing import Any

from xlmort.xlsx.addresses import Area, column_letters, column_number
from xlmort.xlsx.cell_markup import (
    CellMarkup,
    attribute,
    formula_markup,
    holding,
    own_formula_markup,
    value_of,
    with_attributes,
)
from xlmort.xlsx.plain_rows import MAIN, escaped, joined_sheet, split_sheet, unescaped

__all__ = ["MAIN", "Kind", "StoredFormula", "Worksheet"]

_ROW = re.compile(r'<row r="(\d+)"([^>]*?)/?>')
# The letters, the row, the other attributes, the slash of an empty cell, and the content.
_CELL = re.compile(r'<c r="([A-Z]+)(\d+)"([^>/]*+)(/)?>((?(4)|(?:<v>[^<]*+</v>|.*?)))(?(4)|</c>)', re.DOTALL)
_FORMULA = re.compile(r"<f((?: [^>]*?)?)(?:/>|>([^<]*+)</f>)")
_ARRAY = re.compile(r'<f [^>]*?\bt="(?:array|dataTable)"')
_NUMBER = re.compile(r"<v(?: [^>]*)?>([^<]+)</v>")
_CELL_START = re.compile(r'<c r="([A-Z]+)(\d+)"([^>]*)')
_HAS_TYPE = re.compile(' (?:t|vm)="')


class Kind(Enum):
    PLAIN = auto()
    ARRAY = auto()  # over a fixed range
    DYNAMIC = auto()  # it spills


@dataclass(frozen=True)
class StoredFormula:
    """`area` is what the formula filled when the file was saved. `text` has no leading =."""

    area: Area
    text: str
    kind: Kind


class Worksheet:
    """`root` is the XML of all but the cells. Those stay text, and are taken apart only if they are asked for."""

    def __init__(self, name: str, part: bytes, strings: Sequence[str]) -> None:
        self.name, self._strings = name, strings
        self.root, self._text = split_sheet(part)
        self._formulas: list[StoredFormula] | None = None
        self._is_changed = False
        self._grown: set[int] = set()

    @cached_property
    def cells(self) -> dict[tuple[int, int], CellMarkup]:
        """By row and column. Change them only through the methods."""
        pieces = _CELL.split(self._text)
        places = zip(map(int, pieces[2::6]), map(column_number, pieces[1::6]), strict=True)
        return dict(zip(places, zip(pieces[3::6], pieces[5::6], strict=True), strict=True))

    @cached_property
    def _rows(self) -> dict[int, str]:
        """Each row's attributes after its number."""
        return {int(number): attributes for number, attributes in _ROW.findall(self._text)}

    @cached_property
    def _column_styles(self) -> dict[int, str]:
        return {
            column: f' s="{int(style)}"'
            for span in self.root.iterfind(f"{MAIN}cols/{MAIN}col")
            if (style := span.get("style"))
            for column in range(int(span.get("min")), int(span.get("max")) + 1)
        }

    @cached_property
    def _formulas_by_place(self) -> dict[tuple[int, int], StoredFormula]:
        """Read once, and then kept in step by the methods that change a formula."""
        formulas, text = {}, self._rows_text()
        for found in _FORMULA.finditer(text):
            kind = attribute(found[1], "t") if found[1] else ""
            if not found[2] and kind != "dataTable":
                continue
            cell = _CELL_START.match(text, text.rindex("<c ", 0, found.start()))
            assert cell is not None
            place = int(cell[2]), column_number(cell[1])
            filled = attribute(found[1], "ref") if kind in ("array", "dataTable") else ""
            area = Area.parse(self.name, filled) if ":" in filled else Area(self.name, *place)
            if kind == "dataTable":
                formulas[place] = StoredFormula(area, "TABLE()", Kind.ARRAY)
            else:
                how = Kind.PLAIN if kind != "array" else Kind.DYNAMIC if ' cm="' in cell[3] else Kind.ARRAY
                formulas[place] = StoredFormula(area, unescaped(found[2]), how)
        return formulas

    def formulas(self) -> Sequence[StoredFormula]:
        """Every formula, row by row. A what-if data table comes as `TABLE()`, which only Excel can calculate."""
        if self._formulas is None:
            self._formulas = [self._formulas_by_place[place] for place in sorted(self._formulas_by_place)]
        return self._formulas

    def _forget_formula(self, row: int, column: int) -> None:
        if self._formulas_by_place.pop((row, column), None):
            self._formulas = None

    def array_corners(self) -> list[tuple[int, int]]:
        """The first cell of each array formula, found without reading the other formulas."""
        text = self._rows_text()
        cells = (_CELL_START.match(text, text.rindex("<c ", 0, found.start())) for found in _ARRAY.finditer(text))
        return [(int(cell[2]), column_number(cell[1])) for cell in cells if cell]

    def value(self, row: int, column: int) -> Any:
        """What the file holds for a cell: a float, text, a bool, a CellError or None."""
        cell = self.cells.get((row, column))
        if cell is None:
            return None
        attributes, content = cell
        if ' t="' not in attributes and content[:3] == "<v>" and content[3] != "<" and content[-2] == "v":
            return float(content[3:-4])
        return value_of(cell, self._strings)

    def values(self, area: Area) -> list[list[Any]]:
        columns = range(area.column, area.last_column + 1)
        return [[self.value(row, column) for column in columns] for row in range(area.row, area.last_row + 1)]

    def numbers(self, area: Area) -> list[float]:
        """Those that an area holds, without its text and its errors."""
        cells = map(self.cells.__getitem__, self.filled(area))
        plain = (content for attributes, content in cells if ' t="' not in attributes or ' t="n"' in attributes)
        return list(map(float, _NUMBER.findall("".join(plain))))

    def attribute(self, row: int, column: int, name: str) -> str:
        """A cell's style `s` or type `t`, or "" if it has none."""
        return attribute(self.cells.get((row, column), ("", ""))[0], name)

    def filled(self, area: Area) -> list[tuple[int, int]]:
        """The places of an area that have a cell, without walking the empty rest of a large one."""
        if area.height * area.width < len(self.cells):
            return list(filter(self.cells.__contains__, area.places()))
        rows, columns = range(area.row, area.last_row + 1), range(area.column, area.last_column + 1)
        return [place for place in self.cells if place[0] in rows and place[1] in columns]

    def set_result(self, row: int, column: int, value: Any) -> None:
        """Store a calculated value, keeping the cell's formula and format. None clears it."""
        if value is not None or (row, column) in self.cells:
            attributes, content = self._to_change(row, column)
            self.cells[row, column] = holding(attributes, own_formula_markup(content), value, is_result=True)

    def set_results(self, top: int, left: int, rows: Sequence[Sequence[Any]]) -> None:
        """As `set_result` on each, but quick for a row of numbers after its label."""
        for row, values in enumerate(rows, top):
            is_done = len(values) > 2 and self._set_numbers(row, left + 1, values[1:])
            for column, value in enumerate(values[:1] if is_done else values, left):
                self.set_result(row, column, value)

    def _set_numbers(self, row: int, left: int, values: Sequence[Any]) -> bool:
        """Does nothing, and says so, unless all are numbers that go where there is no cell or only another number."""
        if set(map(type, values)) != {float} or not math.isfinite(sum(values)):
            return False
        columns = range(left, left + len(values))
        places = list(zip(repeat(row), columns))
        found = list(map(self.cells.get, places))
        if not any(found) and not self._row_style(row):
            styles = list(map(self._column_styles.get, columns, repeat("")))
            self._grown.add(row)
        else:
            cells = [cell or self._to_change(*place) for cell, place in zip(found, places, strict=True)]
            styles = [attributes for attributes, _ in cells]
            if "<f" in "".join(content for _, content in cells) or _HAS_TYPE.search("".join(styles)):
                return False
        stored = f"<v>{'</v> <v>'.join(map(repr, values))}</v>".replace(".0<", "<").split()
        self.cells.update(zip(places, zip(styles, stored, strict=True), strict=True))
        self._is_changed = True
        return True

    def set_constant(self, row: int, column: int, value: Any) -> None:
        """Make a cell a plain value, without any formula."""
        if (value is not None and value != "") or (row, column) in self.cells:
            self._forget_formula(row, column)
            attributes, _ = self._to_change(row, column)
            self.cells[row, column] = holding(with_attributes(attributes, cm=""), "", value, is_result=False)

    def remove(self, row: int, column: int) -> None:
        """Take a cell away, with its format."""
        self._forget_formula(row, column)
        del self.cells[row, column]
        self._is_changed = True

    def freeze(self, area: Area) -> None:
        """Replace formulas by their values."""
        for place in self.filled(area):
            attributes, content = self.cells[place]
            if "<f" in content or ' t="' in attributes:  # or it is a plain number already
                self.set_constant(*place, self.value(*place))

    def set_formula(self, formula: StoredFormula, dynamic_mark: str = "1") -> None:
        """Put a formula in its first cell. `dynamic_mark` is `Package.dynamic_mark()`."""
        row, column = formula.area.row, formula.area.column
        as_read = replace(formula, area=formula.area.cell()) if formula.kind is Kind.PLAIN else formula
        self._formulas_by_place[row, column], self._formulas = as_read, None
        attributes, content = self._to_change(row, column)
        mark = (attribute(attributes, "cm") or dynamic_mark) if formula.kind is Kind.DYNAMIC else ""
        whole = f' t="array" ref="{formula.area.a1}"' * (formula.kind is not Kind.PLAIN)
        stored = content.removeprefix(formula_markup(content))
        if stored.startswith("<is"):
            attributes, stored = with_attributes(attributes, t=""), ""
        self.cells[row, column] = with_attributes(attributes, cm=mark), f"<f{whole}>{escaped(formula.text)}</f>{stored}"

    def _to_change(self, row: int, column: int) -> CellMarkup:
        """A cell as it stands. A new one takes the format that its empty place showed."""
        self._is_changed = True
        if cell := self.cells.get((row, column)):
            return cell
        self._grown.add(row)
        return self._row_style(row) or self._column_styles.get(column, ""), ""

    def _row_style(self, row: int) -> str:
        own = self._rows.get(row, "")
        is_set = ' customFormat="' in own and attribute(own, "customFormat") in ("1", "true")
        return f' s="{attribute(own, "s") or 0}"' if is_set else ""

    def _rows_text(self) -> str:
        """With the used range restated, if it has grown."""
        if self._is_changed:
            for row in self._grown:
                self._rows[row] = with_attributes(self._rows.get(row, ""), spans="")
            if self._grown and self.cells and (dimension := self.root.find(f"{MAIN}dimension")) is not None:
                dimension.set("ref", Area(self.name, 1, 1, *map(max, zip(*self.cells, strict=True))).a1)
            self._text, self._is_changed, self._grown = self._written(self.cells), False, set()
        return self._text

    def _written(self, places: Iterable[tuple[int, int]], runs: Mapping[tuple[int, int], str] = {}) -> str:
        """The rows with these of their cells, in the order that the format demands. `runs` is markup that is ready."""
        cells, markup = self.cells, defaultdict[int, list[str]](list)
        for row, column in sorted([*places, *runs]):
            if runs and (row, column) in runs:
                markup[row].append(runs[row, column])
                continue
            attributes, content = cells[row, column]
            start = f'<c r="{column_letters(column)}{row}"{attributes}'
            markup[row].append(f"{start}>{content}</c>" if content else f"{start}/>")
        rows = sorted(self._rows.keys() | markup.keys())
        return "".join(f'<row r="{row}"{self._rows.get(row, "")}>{"".join(markup[row])}</row>' for row in rows)

    def to_bytes(self) -> bytes:
        return joined_sheet(self.root, self._rows_text())

    def values_only(self, without: Iterable[Area] = (), padded: Collection[Area] = ()) -> bytes:
        """The sheet's part with no formulas. Areas `without` are left empty, and `padded` ones hold the empty text."""
        dropped = {place for area in (*without, *padded) for place in self.filled(area)}
        runs: dict[tuple[int, int], str] = {}
        for area in padded:
            letters = map(column_letters, range(area.column, area.last_column + 1))
            run = "".join(f'<c r="{each}#" t="str"><v></v></c>' for each in letters)
            runs |= {(row, area.column): run.replace("#", str(row)) for row in range(area.row, area.last_row + 1)}
        rows = self._written(self.cells.keys() - dropped, runs) if dropped else self._rows_text()
        return joined_sheet(self.root, _FORMULA.sub("", rows))
