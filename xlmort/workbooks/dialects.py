"""A typed formula as each host's file stores it."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING

from xlmort.functions import REGISTRY
from xlmort.workbooks.addin_link import ADDIN_FILE, excel_call
from xlmort.workbooks.calc_names import CALC_PREFIX, calc_call
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of, only_call, rewrite

if TYPE_CHECKING:  # recalc needs no plan
    from xlmort.workbooks.plan import Plan

# Functions since Excel 2007 that Calc 7.4 has too. A file stores them with a prefix.
_NEWER = frozenset(
    {"CONCAT", "IFNA", "IFS", "MAXIFS", "MINIFS", "NORM.DIST", "NORM.INV", "NORM.S.DIST", "NORM.S.INV"}
    | {"PERCENTILE.INC", "RANK.EQ", "STDEV.P", "STDEV.S", "SWITCH", "TEXTJOIN", "VAR.P", "VAR.S", "CHISQ.INV"}
)


_ADDIN = re.compile(rf"\[\d+\]!|_xl(udf|l)\.|.*{re.escape(ADDIN_FILE)}'?!|{re.escape(CALC_PREFIX)}", re.IGNORECASE)


@lru_cache(maxsize=1024)
def xlmort_function(called: str) -> str | None:
    """The registered function that a stored call names, under any host's prefix or none."""
    prefix = _ADDIN.match(called)
    name = called[prefix.end() if prefix else 0 :].upper()
    return name if name in REGISTRY else None


class Host(StrEnum):
    EXCEL = "excel"
    CALC = "calc"

    @property
    def label(self) -> str:
        return "Excel" if self is Host.EXCEL else "LibreOffice Calc"


class Dialect:
    def __init__(self, plan: "Plan", host: Host) -> None:
        self.host = host
        self.called: set[str] = set()
        self._rooms = {block.area.cell(): block.area for sheet in plan.sheets for block in sheet.blocks}

    def stored(self, formula: str, sheet: str, room: Area | None = None) -> str:
        """`room` is a block's. Calc has no spills, so there `A1#` is that room, and a call is told its size."""
        size = (room.height, room.width) if room and self.host is Host.CALC else None

        def spill(word: str) -> str | None:
            anchor = area_of(word[:-1], sheet) if word.endswith("#") else None
            if anchor is None:
                return None
            return f"_xlfn.ANCHORARRAY({word[:-1]})" if self.host is Host.EXCEL else str(self._rooms[anchor])

        def translated(text: str, size: tuple[int, int] | None) -> str:
            """The size goes to the calls that give the formula's result: itself, or the branches of its IF."""
            name, arguments = (only_call(text) if size else None) or ("", [])
            if name in REGISTRY:
                return self._call(name, [translated(argument, None) for argument in arguments], size) or ""
            if name in ("IF", "CHOOSE"):
                parts = [translated(part, size if i else None) for i, part in enumerate(arguments)]
                return f"{name}({','.join(parts)})"
            return rewrite(text, self._call, spill)

        stored = "=" + translated(formula[1:], size)
        if len(stored) > 8192 or any(len(text) > 257 for text in re.findall(r'"(?:[^"]|"")*"', stored)):
            raise ValueError(f"Excel allows 8192 characters in a formula and 255 in its texts: {formula[:60]}")
        return stored

    def _call(self, name: str, arguments: list[str], size: tuple[int, int] | None = None) -> str | None:
        if name not in REGISTRY:
            return f"_xlfn.{name}({','.join(arguments)})" if name in _NEWER else None
        self.called.add(name)
        return excel_call(name, arguments) if self.host is Host.EXCEL else calc_call(name, arguments, size)
