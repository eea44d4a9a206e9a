"""xlmort's calls as an .xlsx file stores them for LibreOffice Calc, and how to read them back.

`LIFE_TABLE(rates,2012)` over 130 rows by 9 columns is, with CALC_PREFIX (which Calc does not show) before each name,

    LIFE_TABLE(XLMORT_CELLS(rates),2012,XLMORT_SIZE(130,9))

XLMORT_SIZE, as the last argument, stands in for spilling. Calc reads a lone blank as zero, and will not call an add-in
with an error in any argument, so no message could be passed on: XLMORT_CELLS hands over a reference as it is, and
XLMORT_INNER, as the last argument of a call inside another, does the same for that call's result.
"""

import re
from collections.abc import Callable, Sequence

CALC_SERVICE = "org.xlmort.Calc"
CALC_PREFIX = f"{CALC_SERVICE.upper()}."
SIZE, CELLS, INNER = "XLMORT_SIZE", "XLMORT_CELLS", "XLMORT_INNER"

Size = tuple[int, int]  # rows, columns

_TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|[\w.]*\(|[){},]""")
_CELL, _LINE = r"\$?[A-Z]{1,3}\$?\d+", r"\$?(?:[A-Z]{1,3}|\d+)"
_REFERENCE = re.compile(rf"(?:(?:'(?:[^']|'')*'|[\w.]+)!)?(?:{_CELL}(?::{_CELL})?|{_LINE}:{_LINE}|[^\W\d][\w.]*)")
_LOOKS_UP = {"INDEX", "LOOKUP", "VLOOKUP", "HLOOKUP", "IFERROR"}
_ZERO = re.compile(r"0(\.0*)?")
_PLAIN_SIZE = re.compile(rf"{SIZE}\(\s*(\d{{1,7}})\s*,\s*(\d{{1,7}})\s*\)")


def _rewritten(formula: str, rewrite: Callable[[str, list[str]], str]) -> str:
    """A formula with each call, the inner ones first, replaced by `rewrite(name, arguments)`."""
    levels: list[tuple[str, list[str]]] = [("", [""])]  # each open bracket, and the arguments read in it so far
    position = 0
    for token in _TOKEN.finditer(formula):
        text, parts = token[0], levels[-1][1]
        parts[-1] += formula[position : token.start()]
        position = token.end()
        if text[-1] in "({":
            levels.append((text, [""]))
        elif text == ",":
            parts.append("")
        elif text in ")}" and len(levels) > 1:
            opening = levels.pop()[0]
            levels[-1][1][-1] += f"{{{','.join(parts)}}}" if opening == "{" else rewrite(opening[:-1], parts)
        else:
            parts[-1] += text
    return "".join(opening + ",".join(parts) for opening, parts in levels) + formula[position:]


def _call(name: str, arguments: Sequence[str]) -> str:
    return f"{name}({','.join(arguments)})"


def _as_call(expression: str) -> tuple[str, list[str]]:
    """The name and arguments of the call that is the whole of an expression; ("", []) if it is anything else."""
    calls: dict[str, tuple[str, list[str]]] = {}

    def note(name: str, arguments: list[str]) -> str:
        calls[_call(name, arguments)] = name.upper(), [argument.strip() for argument in arguments]
        return _call(name, arguments)

    return calls.get(_rewritten(expression, note), ("", []))


def _is_reference(expression: str) -> bool:
    if _REFERENCE.fullmatch(expression):
        return expression.upper() not in ("TRUE", "FALSE")
    name, arguments = _as_call(expression)
    if arguments:
        return name in ("OFFSET", "INDIRECT") or (name == "INDEX" and _is_reference(arguments[0]))
    ends = _rewritten(expression, lambda name, arguments: "A1" if _is_reference(_call(name, arguments)) else "()")
    return ":" in ends and all(_REFERENCE.fullmatch(end) for end in ends.split(":"))  # such as A1:INDEX(...)


def _as_passed(argument: str) -> str:
    if _is_reference(argument):
        return _call(CALC_PREFIX + CELLS, [argument])
    name, parts = _as_call(argument)
    if name.startswith(CALC_PREFIX) and name != f"{CALC_PREFIX}XLMORT_ERROR":
        return _call(name, [*(parts if parts != [""] else []), f"{CALC_PREFIX}{INNER}()"])
    if not name and len(parts) == 1:  # brackets
        return _as_passed(parts[0])
    if name in ("IF", "CHOOSE"):
        return _call(name, [parts[0], *map(_as_passed, parts[1:])])
    if name in _LOOKS_UP:  # in an array a blank stays blank
        return f"TRANSPOSE(TRANSPOSE({argument}))"
    return f"{{{argument}}}" if _ZERO.fullmatch(argument) else argument  # {0} is plainly not a blank


def calc_call(name: str, arguments: Sequence[str], size: Size | None = None) -> str:
    """The text of a call, without "=". An omitted argument is "", and a defined name must stand for cells.

    `size` is that of the array formula's range. It is None for a call in one cell, or inside another xlmort call.
    """
    given = [argument.strip() for argument in arguments]
    while given and not given[-1]:
        given.pop()
    if name == "XLMORT_ERROR":  # takes a reference, and gives one cell
        return _call(CALC_PREFIX + name, given)
    fitted = [_call(CALC_PREFIX + SIZE, [str(size[0]), str(size[1])])] if size else []
    return _call(CALC_PREFIX + name, [*map(_as_passed, given), *fitted])


def read_calc_formula(formula: str) -> tuple[str, Size | None]:
    """A stored formula with plain names and nothing that only Calc needs, and the size that it fits its result to.

    It reads what `calc_call` wrote and what Calc has saved, and leaves any other formula as it is. A size that is not
    two plain numbers is dropped, and gives None.
    """
    if CALC_PREFIX not in formula.upper():
        return formula, None
    sizes: list[Size] = []
    transposed: dict[str, str] = {}

    def plain(stored: str, arguments: list[str]) -> str:
        name = stored.upper().removeprefix(CALC_PREFIX) if stored.upper().startswith(CALC_PREFIX) else stored
        if name == CELLS:
            return arguments[0]
        if name == "TRANSPOSE":
            if arguments[0] in transposed:
                return transposed[arguments[0]]
            transposed[_call(name, arguments)] = arguments[0]
        if name != stored and arguments[-1].strip().startswith((f"{SIZE}(", f"{INNER}(")):
            size = _PLAIN_SIZE.fullmatch(arguments.pop().strip())
            sizes.extend([(int(size[1]), int(size[2]))] if size else [])
        if name != stored or name in ("IF", "CHOOSE"):
            arguments = ["0" if argument == "{0}" else argument for argument in arguments]
        return _call(name, arguments)

    return _rewritten(formula, plain), sizes[-1] if sizes else None
