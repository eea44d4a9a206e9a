"""xlmort's calls as an .xlsx file stores them for LibreOffice Calc, and how to read them back.

`LIFE_TABLE(rates,2012)` over 130 rows by 9 columns is, with CALC_PREFIX (which Calc does not show) before our names,

    IFNA(LIFE_TABLE(XLMORT_CELLS(rates),2012,XLMORT_SIZE(130,9)),XLMORT_TEXT())

- Calc cannot spill, so XLMORT_SIZE, as the last argument, has the result fitted to the formula's range.
- Calc compares and looks up text wrongly if it comes from an add-in in one array with numbers. So a call with
  XLMORT_SIZE gives #N/A in place of its text, and XLMORT_TEXT supplies that as an array of its own.
- Calc reads a lone blank as zero, and will not call an add-in with an error in any argument, so no message could be
  passed on. XLMORT_CELLS hands over a reference as it is. XLMORT_INNER, as the last argument of a call inside another,
  does the same for that call's result.
"""

import re
from collections.abc import Sequence

from xlmort.functions import REGISTRY
from xlmort.xlsx.formula_text import only_call, rewrite

CALC_SERVICE = "org.xlmort.Calc"
CALC_PREFIX = f"{CALC_SERVICE.upper()}."
SIZE, TEXT, CELLS, INNER = "XLMORT_SIZE", "XLMORT_TEXT", "XLMORT_CELLS", "XLMORT_INNER"
GIVE_TEXT = (
    "XLMORT_ERROR",
    "XLMORT_WARNINGS",
    "XLMORT_VERSION",
)  # always one cell of text, which Calc accepts

Size = tuple[int, int]  # rows, columns

_IFNA = "_xlfn.IFNA"
_CELL, _LINE = r"\$?[A-Z]{1,3}\$?\d+", r"\$?(?:[A-Z]{1,3}|\d+)"
_REFERENCE = re.compile(rf"(?:(?:'(?:[^']|'')*'|[\w.]+)!)?(?:{_CELL}(?::{_CELL})?|{_LINE}:{_LINE}|[^\W\d][\w.]*)")
_ZERO = re.compile(r"0(\.0*)?")


def _call(name: str, *arguments: object) -> str:
    return f"{name}({','.join(map(str, arguments))})"


def _ours(name: str, *arguments: object) -> str:
    return _call(CALC_PREFIX + name, *arguments)


def _as_call(expression: str) -> tuple[str, list[str]]:
    return only_call(expression) or ("", [])


def _gives_cells(name: str, arguments: list[str]) -> bool:
    return name.upper() in ("OFFSET", "INDIRECT") or (name.upper() == "INDEX" and _is_reference(arguments[0]))


def _is_reference(expression: str) -> bool:
    """Also one such as A1:INDEX(...)."""
    if _REFERENCE.fullmatch(expression):
        return expression.upper() not in ("TRUE", "FALSE")
    ends = rewrite(expression, lambda name, arguments: "A1" if _gives_cells(name, arguments) else "()")
    return all(_REFERENCE.fullmatch(end) for end in ends.split(":"))


def _as_passed(argument: str) -> str:
    if _is_reference(argument):
        return _ours(CELLS, argument)
    name, parts = _as_call(argument)
    if name == _IFNA and parts[-1] == _ours(TEXT):
        name, parts = _as_call(parts[0])
        parts.pop()
    if name.startswith(CALC_PREFIX) and name.removeprefix(CALC_PREFIX) not in GIVE_TEXT:
        return _call(name, *parts, _ours(INNER))
    if name.upper() in ("IF", "CHOOSE"):
        return _call(name, parts[0], *map(_as_passed, parts[1:]))
    return f"{{{argument}}}" if _ZERO.fullmatch(argument) else argument  # {0} is plainly not a blank


def calc_call(name: str, arguments: Sequence[str], size: Size | None = None) -> str:
    """The text of a call, without "=". An omitted argument is "", and a defined name must stand for cells.

    `size` is that of the array formula's range. It is None for a call in one cell, or inside another call.
    """
    given = [argument.strip() for argument in arguments]
    while given and not given[-1]:
        given.pop()
    if name in GIVE_TEXT:
        return _ours(name, *given)
    passed = map(_as_passed, given)
    if size is None and REGISTRY[name].returns_value:
        return _ours(name, *passed)
    return _call(_IFNA, _ours(name, *passed, _ours(SIZE, *(size or ()))), _ours(TEXT))


def read_calc_formula(formula: str) -> tuple[str, Size | None]:
    """A stored formula with plain names and nothing that only Calc needs, and the size that it fits its result to.

    It reads what `calc_call` wrote and what Calc has saved, and leaves any other formula as it is. A size that is not
    two plain numbers is dropped, and gives None.
    """
    if CALC_PREFIX not in formula.upper():
        return formula, None
    sizes: list[Size] = []

    def plain(stored: str, arguments: list[str]) -> str:
        name = stored.upper().removeprefix(CALC_PREFIX) if stored.upper().startswith(CALC_PREFIX) else stored
        if name == CELLS or (name.upper().endswith("IFNA") and arguments[1:] == [_call(TEXT)]):
            return "".join(arguments[:1])
        last, parts = _as_call(arguments[-1]) if arguments and name != stored else ("", [])
        if last in (SIZE, INNER):
            arguments = arguments[:-1]
            if len(parts) == 2 and all(part.isascii() and part.isdigit() for part in parts):
                sizes.append((int(parts[0]), int(parts[1])))
        if name != stored or name.upper() in ("IF", "CHOOSE"):
            arguments = ["0" if argument == "{0}" else argument for argument in arguments]
        return _call(name, *arguments)

    return rewrite(formula, plain), sizes[-1] if sizes else None
