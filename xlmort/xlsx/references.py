"""What the text of a formula refers to, and how to say the same from another sheet."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from xlmort.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, column_number, quoted
from xlmort.xlsx.formula_text import TOKEN, rewrite
from xlmort.xlsx.package import Package

_DEEPEST_NAME = 20
_SEEKS = re.compile(r"(OFFSET|INDIRECT)\(", re.IGNORECASE)


@lru_cache(maxsize=65_536)
def _area(sheet: str, cells: str) -> Area:
    ends = cells.replace("$", "").split(":")
    if ends[0].isalpha():
        left, right = sorted(map(column_number, ends))
        return Area(sheet, 1, left, LAST_ROW, right - left + 1)
    if ends[0].isdigit():
        top, bottom = sorted(map(int, ends))
        return Area(sheet, top, 1, bottom - top + 1, LAST_COLUMN)
    return Area.parse(sheet, cells)


class References:
    """Reads formulas against a workbook's sheets and its defined names as they are now."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._areas: dict[tuple[str, str], Area | None] = {}
        self._shared = package.defined_names()
        self._names = {sheet: package.defined_names(sheet) for sheet in package.sheets}

    def _home(self, piece: re.Match[str], sheet: str) -> str | None:
        """The sheet that a piece is on, unless that is in another workbook."""
        named = (piece["sheet"] or "").removesuffix("!")
        if not named or named == "[0]":
            return sheet
        found = self._package.sheet(named[1:-1].replace("''", "'") if named.startswith("'") else named)
        return found.name if found else None

    def _definition(self, piece: re.Match[str], sheet: str) -> tuple[str, str] | None:
        home = self._home(piece, sheet) if piece["name"] else None
        names: Mapping[str, str] = self._names.get(home, self._shared) if home is not None else {}
        target = names.get((piece["name"] or "").casefold())
        return None if target is None or home is None else (target, home)

    def is_name(self, word: str, sheet: str) -> bool:
        return word.casefold() in self._names.get(sheet, self._shared)

    def area(self, expression: str, sheet: str, depth: int = 0) -> Area | None:
        """The cells, if the whole expression is a reference or a name for one."""
        if (expression, sheet) not in self._areas:
            self._areas[expression, sheet] = self._area_meant(expression, sheet, depth)
        return self._areas[expression, sheet]

    def _area_meant(self, expression: str, sheet: str, depth: int) -> Area | None:
        piece = TOKEN.fullmatch(expression.strip())
        if piece and piece["spill"]:
            return None
        if piece and piece["cells"] and (home := self._home(piece, sheet)):
            return _area(home, piece["cells"])
        found = piece and depth < _DEEPEST_NAME and self._definition(piece, sheet)
        return self.area(*found, depth + 1) if found else None

    def portable(self, expression: str, sheet: str) -> str:
        """The same expression for a cell of any other sheet."""

        def placed(piece: re.Match[str]) -> str:
            word = (piece["name"] or "").casefold()
            is_local = word and self._names[sheet].get(word) != self._shared.get(word)
            return f"{quoted(sheet)}!{piece[0]}" if not piece["sheet"] and (piece["cells"] or is_local) else piece[0]

        return TOKEN.sub(placed, expression)

    def written_out(self, text: str, sheet: str, wanted: Callable[[str], bool], depth: int = 0) -> str:
        """With each name whose definition is `wanted`, itself or through other names, replaced by that definition."""

        def expand(piece: re.Match[str]) -> str:
            found = depth < _DEEPEST_NAME and self._definition(piece, sheet)
            if not found or piece["name"].casefold() in found[0].casefold().replace("(", " ").split():
                return piece[0]
            inner = self.written_out(*found, wanted, depth + 1)
            return f"({inner}){piece['spill'] or ''}" if wanted(inner) else piece[0]

        return TOKEN.sub(expand, text)

    def precedents(self, text: str, sheet: str, depth: int = 0) -> Iterator[tuple[str, Area | str]]:
        """A label and the cells for each reference. Cells found only by calculation come as an expression."""
        for piece in TOKEN.finditer(text):
            if piece.lastgroup not in ("word", "table"):
                continue
            if area := self.area(piece[0].removesuffix("#"), sheet):
                yield piece["name"] or f"{area.sheet}!{area.a1}", area
            elif piece["table"]:
                yield piece[0], piece[0]
            elif depth < _DEEPEST_NAME and (found := self._definition(piece, sheet)):
                yield from self.precedents(*found, depth + 1)
        sought: list[str] = []

        def note(name: str, arguments: list[str]) -> None:
            if name.upper() in ("OFFSET", "INDIRECT"):
                sought.append(f"{name}({','.join(arguments)})")

        if _SEEKS.search(text):
            rewrite(text, note)
        yield from ((each, self.portable(each, sheet)) for each in sought)

    def used_part(self, area: Area) -> Area:
        """Without the rows and columns beyond the last cell of the sheet, which whole columns would bring."""
        if area.height < LAST_ROW and area.width < LAST_COLUMN:
            return area
        rows, columns = zip((area.row, area.column), *self._package.sheets[area.sheet].cells, strict=True)
        height, width = max(rows) - area.row + 1, max(columns) - area.column + 1
        return replace(area, height=min(area.height, height), width=min(area.width, width))
