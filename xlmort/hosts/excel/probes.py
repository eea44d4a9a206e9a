"""What the VBA evaluates to learn a formula's warnings.

Nothing is remembered, as a cell may have been calculated in another session or have moved since. XLMORT_WARNINGS has
Excel evaluate the formula again, and listens to the calls. Evaluate takes 255 characters and knows no calling cell.
"""

import re

from xlmort.core.errors import InputError
from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.addresses import position
from xlmort.xlsx.formula_text import calls_in, only_call, rewrite

RECORD, FIELD = "\x01", "\x02"  # between formulas, and between the parts of one
CALLS, MAY_CALL, UNKNOWN = "calls", "may call", "unknown"
_LONGEST = 254
_BRANCHING = {"IF", "IFS", "IFERROR", "IFNA", "CHOOSE", "SWITCH", "LET", "LAMBDA", "XLOOKUP", "FILTER"}
_QUOTED = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'""")
_NEEDS_ITS_CELL = re.compile(r"@(?![\w.]+\()|#This Row", re.IGNORECASE)


def _calls_xlmort(text: str) -> bool:
    return any(name and not name.startswith("XLMORT_") for name in map(xlmort_function, calls_in(text)))


def _outermost_calls(text: str) -> list[str]:
    """The calls in an expression that stand inside no other call."""
    found: list[str] = []

    def numbered(name: str, arguments: list[str]) -> str:
        whole = f"{name}({','.join(arguments)})"
        found.append(re.sub(f"{FIELD}(\\d+){FIELD}", lambda inner: found[int(inner[1])], whole))
        return f"{FIELD}{len(found) - 1}{FIELD}"

    return [found[int(number)] for number in re.findall(f"{FIELD}(\\d+){FIELD}", rewrite(text, numbered))]


def _pieces(text: str, room: int = _LONGEST) -> list[str]:
    """Expressions that are short enough, and that between them make the same calls."""
    if not _calls_xlmort(text):
        return []
    if len(text) <= room:
        return [text]
    name, arguments = only_call(text) or ("", [])
    if not name:
        return [piece for call in _outermost_calls(text) if call != text for piece in _pieces(call, room)]
    if name.upper() == "IF":
        shapes = (f"IF({arguments[0]},{FIELD},0)", f"IF({arguments[0]},0,{FIELD})")
        return _pieces(arguments[0], room) + [
            shape.replace(FIELD, piece)
            for shape, branch in zip(shapes, arguments[1:], strict=False)
            for piece in _pieces(branch, room - len(shape))
        ]
    chooses = name.upper() in _BRANCHING and any(map(_calls_xlmort, arguments[1:]))
    if chooses or xlmort_function(name):
        raise InputError("is too long")
    return [piece for argument in arguments for piece in _pieces(argument, room)]


def _probes(address: str, formula: str) -> list[tuple[str, str]]:
    if not _calls_xlmort(formula):
        return []
    if _NEEDS_ITS_CELL.search(_QUOTED.sub("", formula)):
        return [(UNKNOWN, "")]
    own = dict(zip(("ROW", "COLUMN"), map(str, position(address)), strict=True))
    try:
        pieces = _pieces(rewrite(formula[1:], lambda name, arguments: None if arguments else own.get(name.upper())))
    except (InputError, ValueError):
        return [(UNKNOWN, "")]
    return [(MAY_CALL if _BRANCHING & {name.upper() for name in calls_in(p)} else CALLS, p) for p in pieces]


def probes(listing: str) -> str:
    """From records of an address and a formula, records of an address, what to expect, and an expression."""
    records = (record.split(FIELD, 1) for record in dict.fromkeys(listing.split(RECORD)) if FIELD in record)
    found = {probe: address for address, formula in records for probe in _probes(address, formula)}
    return RECORD.join(FIELD.join([address, *probe]) for probe, address in found.items())
