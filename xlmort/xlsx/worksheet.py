"""One worksheet's XML: its cells read and changed in place, with everything else left as it is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from lxml import etree

from xlmort.data.cells import CellError
from xlmort.xlsx.addresses import Area, column_letters, column_number, position

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_VALUE = f"{MAIN}v"
_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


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


def rich_text(element: Any) -> str:
    """The text of a shared or inline string, without any phonetic guide."""
    return _unescaped("".join(t.text or "" for t in element.iter(f"{MAIN}t") if t.getparent().tag != f"{MAIN}rPh"))


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def stored_form(value: Any) -> tuple[str, str]:
    """A calculated value's type and text, as a cell holds them. The type of a number is ""."""
    if isinstance(value, str):
        return "str", _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if isinstance(value, CellError):
        return "e", value.code if value.code in _STORED_ERRORS else "#VALUE!"
    if isinstance(value, bool):
        return "b", str(int(value))
    return "", repr(float(value)).removesuffix(".0")


def _holder(cell: Any) -> Any:
    """The element for a cell's value, which is added if it has none."""
    found = cell[-1] if len(cell) and cell[-1].tag == _VALUE else cell.find(_VALUE) if len(cell) else None
    return etree.SubElement(cell, _VALUE) if found is None else found


class Worksheet:
    def __init__(self, name: str, root: Any, strings: Sequence[str]) -> None:
        self.name, self.root, self._strings = name, root, strings
        self._data = root.find(f"{MAIN}sheetData")
        self._rows: dict[int, Any] = {}
        self.cells: dict[tuple[int, int], Any] = {}
        self._grown: set[int] = set()
        number = 0
        for row in self._data:
            number, column = int(row.get("r", number + 1)), 0
            row.set("r", str(number))
            self._rows[number] = row
            for cell in row.iterchildren(f"{MAIN}c"):
                if (address := cell.get("r")) is None:
                    cell.set("r", address := f"{column_letters(column + 1)}{number}")
                column = column_number(address.rstrip("0123456789"))
                self.cells[number, column] = cell
        self._column_styles = {
            column: style
            for span in root.iterfind(f"{MAIN}cols/{MAIN}col")
            if (style := span.get("style"))
            for column in range(int(span.get("min")), int(span.get("max")) + 1)
        }
        self._unshare_formulas()

    def _unshare_formulas(self) -> None:
        masters: dict[str, Any] = {}
        for formula in self._data.iter(f"{MAIN}f"):
            if formula.get("t") == "shared":
                from openpyxl.formula.translate import Translator  # slow to import, and not always needed

                at = formula.getparent().get("r")
                if formula.text:
                    masters[formula.get("si")] = Translator(f"={formula.text}", at)
                else:
                    formula.text = masters[formula.get("si")].translate_formula(at)[1:]
                formula.attrib.clear()

    def formulas(self) -> Iterator[StoredFormula]:
        """Every formula. A what-if data table comes as `TABLE()`, which only Excel can calculate."""
        for formula in list(self._data.iter(f"{MAIN}f")):
            cell = formula.getparent()
            if formula.get("t") == "dataTable":
                yield StoredFormula(Area.parse(self.name, formula.get("ref")), "TABLE()", Kind.ARRAY)
            elif formula.get("t") == "array":
                kind = Kind.DYNAMIC if cell.get("cm") else Kind.ARRAY
                yield StoredFormula(Area.parse(self.name, formula.get("ref") or cell.get("r")), formula.text, kind)
            elif formula.text:
                yield StoredFormula(Area.parse(self.name, cell.get("r")), formula.text, Kind.PLAIN)

    def value(self, row: int, column: int) -> Any:
        """What the file holds for a cell: a float, text, a bool, a CellError or None."""
        cell = self.cells.get((row, column))
        if cell is None or not len(cell):
            return None
        kind, last = cell.get("t", "n"), cell[-1]
        text = last.text if last.tag == _VALUE else cell.findtext(_VALUE)
        if kind == "inlineStr":
            return rich_text(cell)
        if kind in ("str", "d"):
            return _unescaped(text or "")
        if not text:
            return None
        if kind == "s":
            return self._strings[int(text)]
        return CellError(text) if kind == "e" else text == "1" if kind == "b" else float(text)

    def values(self, area: Area) -> list[list[Any]]:
        columns = range(area.column, area.last_column + 1)
        return [[self.value(row, column) for column in columns] for row in range(area.row, area.last_row + 1)]

    def filled(self, area: Area) -> list[tuple[int, int]]:
        """The places of an area that have a cell, without walking the empty rest of a large one."""
        if area.height * area.width < len(self.cells):
            return [place for place in area.places() if place in self.cells]
        rows, columns = range(area.row, area.last_row + 1), range(area.column, area.last_column + 1)
        return [place for place in self.cells if place[0] in rows and place[1] in columns]

    def set_result(self, row: int, column: int, value: Any) -> None:
        """Store a calculated value, keeping the cell's formula and format. None clears it."""
        if value is None and (row, column) not in self.cells:
            return
        cell = self._cell(row, column)
        for child in list(cell.iterchildren(_VALUE, f"{MAIN}is")) if len(cell) else ():
            cell.remove(child)
        cell.attrib.pop("t", None)
        cell.attrib.pop("vm", None)
        if value is None:
            return
        kind, text = stored_form(value)
        if kind:
            cell.set("t", kind)
        stored = etree.SubElement(cell, f"{MAIN}v")
        stored.text = text
        if text != text.strip():
            stored.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")

    def set_results(self, top: int, left: int, rows: Sequence[Sequence[Any]]) -> None:
        """As `set_result` on each, but quick for numbers, and for the empty text that pads a result in Calc."""
        for row, values in enumerate(rows, top):
            for column, value in enumerate(values, left):
                cell = self.cells.get((row, column))
                if cell is None and type(value) is float:
                    etree.SubElement(self._cell(row, column), _VALUE).text = repr(value).removesuffix(".0")
                elif cell is None or cell.get("vm"):
                    self.set_result(row, column, value)
                elif type(value) is float and not cell.get("t"):
                    _holder(cell).text = repr(value).removesuffix(".0")
                elif value == "" and cell.get("t") != "inlineStr":
                    cell.set("t", "str")
                    _holder(cell).text = ""
                else:
                    self.set_result(row, column, value)

    def set_constant(self, row: int, column: int, value: Any) -> None:
        """Make a cell a plain value, without any formula."""
        if (cell := self.cells.get((row, column))) is not None:
            cell[:] = []
            cell.attrib.pop("cm", None)
        self.set_result(row, column, None if value == "" else value)
        if isinstance(value, str) and value:
            cell = self.cells[row, column]
            text = cell[0]
            text.tag = f"{MAIN}t"
            text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
            etree.SubElement(cell, f"{MAIN}is").append(text)
            cell.set("t", "inlineStr")

    def freeze(self, area: Area) -> None:
        """Replace formulas by their values."""
        for place in self.filled(area):
            cell = self.cells[place]
            if len(cell) != 1 or cell.get("t") or cell[0].tag != _VALUE:  # or it is a plain number already
                self.set_constant(*place, self.value(*place))

    def set_formula(self, formula: StoredFormula, dynamic_mark: str = "1") -> None:
        """Put a formula in its first cell. `dynamic_mark` is `Package.dynamic_mark()`."""
        cell = self._cell(formula.area.row, formula.area.column)
        for child in cell.findall(f"{MAIN}f") + cell.findall(f"{MAIN}is"):
            cell.remove(child)
        element = etree.Element(f"{MAIN}f")
        cell.insert(0, element)
        element.text = formula.text
        if formula.kind is not Kind.PLAIN:
            element.set("t", "array")
            element.set("ref", formula.area.a1)
        if formula.kind is not Kind.DYNAMIC:
            cell.attrib.pop("cm", None)
        elif cell.get("cm") is None:
            cell.set("cm", dynamic_mark)

    def _cell(self, row: int, column: int) -> Any:
        cell = self.cells.get((row, column))
        if cell is None:
            if row not in self._rows:
                self._rows[row] = etree.SubElement(self._data, f"{MAIN}row", r=str(row))
            parent = self._rows[row]
            cell = self.cells[row, column] = etree.SubElement(parent, f"{MAIN}c", r=f"{column_letters(column)}{row}")
            # A new cell takes the format that the empty place showed.
            style = parent.get("s") if parent.get("customFormat") in ("1", "true") else self._column_styles.get(column)
            if style:
                cell.set("s", style)
            self._grown.add(row)
        return cell

    def tidy(self) -> None:
        """Put new rows and cells in the order that the format demands, and restate the used range."""
        if not self._grown:
            return
        for number in self._grown:
            row = self._rows[number]
            row.attrib.pop("spans", None)
            order = [position(cell.get("r"))[1] if cell.get("r") else 1 << 20 for cell in row]
            if order != sorted(order):
                row[:] = [cell for _, cell in sorted(zip(order, row, strict=True), key=lambda pair: pair[0])]
        if list(self._rows) != sorted(self._rows):
            self._rows = dict(sorted(self._rows.items()))
            self._data[:] = list(self._rows.values())
        if (dimension := self.root.find(f"{MAIN}dimension")) is not None:
            rows, columns = zip(*self.cells, strict=True)
            dimension.set("ref", Area(self.name, 1, 1, max(rows), max(columns)).a1)
        self._grown.clear()
