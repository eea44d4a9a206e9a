"""The messages of refused formulas, by place. An error value in Excel cannot carry one."""

import re
from collections import OrderedDict
from dataclasses import dataclass

from xlmort.data.cells import CellError, Rows
from xlmort.functions import REGISTRY

MOST_MESSAGES = 500_000
_CALL = re.compile(r"(\w+)\(")
FORGOTTEN = (
    "XLMORT: no message is held for this error. If the formula was last calculated in an earlier session, press "
    "Ctrl+Alt+F9. Otherwise the error comes from another part of the formula."
)


@dataclass(frozen=True)
class FormulaCell:
    """A cell, with the formula that it holds. A cell in a spill holds none."""

    sheet: str
    row: int
    column: int
    formula: str = ""

    @property
    def calls(self) -> list[str]:
        return [name for name in _CALL.findall(self.formula.upper()) if name in REGISTRY]


@dataclass(frozen=True)
class _Refusal:
    function: str
    formula: str
    messages: dict[tuple[int, int], str]  # by offset from the formula's cell


class Refusals:
    """Bounded: the oldest are forgotten first."""

    def __init__(self) -> None:
        self._held: OrderedDict[tuple[str, int, int], _Refusal] = OrderedDict()
        self._count = 0

    def record(self, place: FormulaCell, function: str, result: Rows) -> None:
        key = (place.sheet, place.row, place.column)
        messages = {
            (down, across): cell.message
            for down, row in enumerate(result)
            for across, cell in enumerate(row)
            if type(cell) is CellError
        }
        earlier = self._held.get(key)
        if earlier and earlier.formula == place.formula and len(place.calls) > 1:
            # One formula makes several calls, and this may be the one that succeeds, or that is given the error.
            other_call = earlier.function != function or place.calls.count(function) > 1
            if other_call and all("is the error #VALUE!" in message for message in messages.values()):
                return
        if earlier:
            self._count -= len(self._held.pop(key).messages)
        if messages:
            self._held[key] = _Refusal(function, place.formula, messages)
            self._count += len(messages)
        while self._count > MOST_MESSAGES:
            self._count -= len(self._held.popitem(last=False)[1].messages)

    def message_at(self, place: FormulaCell) -> str:
        own = self._held.get((place.sheet, place.row, place.column))
        if place.formula:
            if own and own.formula == place.formula:
                return next(iter(own.messages.values()))
            return FORGOTTEN if place.calls else ""
        for (sheet, row, column), refusal in reversed(self._held.items()):
            offset = (place.row - row, place.column - column)
            if sheet == place.sheet and offset in refusal.messages:
                return refusal.messages[offset]
        return ""

    def explained(self, corner: FormulaCell, rows: Rows) -> Rows:
        """The cells of a range, with its message put back on the first error."""
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if isinstance(cell, CellError):
                    place = (
                        FormulaCell(corner.sheet, corner.row + down, corner.column + across)
                        if down or across
                        else corner
                    )
                    message = self.message_at(place) if cell.code == "#VALUE!" else ""
                    below = rows[1][0] if len(rows) > 1 else None
                    if message == FORGOTTEN and isinstance(below, str) and below.split(": ")[0] in REGISTRY:
                        message = below
                    return [[CellError(cell.code, message)]] if message else rows
        return rows


REFUSALS = Refusals()
