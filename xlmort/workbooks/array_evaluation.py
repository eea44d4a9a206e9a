"""Whether a formula gives its value only if it is stored as an array formula.

In a plain formula, Excel takes one cell of a range wherever one value is expected: the cell in the formula's own row or
column, or an error. Only a few functions work through their arguments' arrays unasked.
"""

import re
from collections.abc import Callable

from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.formula_text import rewrite

# What a part of the formula is: a reference to several cells, an array worked out from one, or lost in any case.
_RANGE, _ARRAY, _LOST = "§", "¤", "¶"
_TEXT = re.compile(r'"(?:[^"]|"")*"')
_CONSTANTS = re.compile(r"\{[^}]*\}")
_SPAN = re.compile(rf"[\w${_RANGE}]+(?::[\w${_RANGE}]+)+")
_WORK_THROUGH_ARRAYS = {"SUMPRODUCT", "LOOKUP", "SUMXMY2", "SLOPE", "INTERCEPT", "CORREL", "RSQ"}
_MAKE_ARRAYS = {"MMULT", "MINVERSE", "MUNIT", "SEQUENCE", "LINEST", "TREND", "FREQUENCY"}
_NEVER_UNASKED = {"IF", "CHOOSE", "IFERROR", "IFNA", "IFS", "SWITCH", "TRANSPOSE"}
_EVERY, _ODD = range(255), range(1, 255, 2)
# The arguments, counted from 0, at which a function takes a reference whole.
_TAKE_RANGES = {
    **dict.fromkeys(("SUM", "PRODUCT", "SUMSQ", "MAX", "MIN", "AVERAGE", "MEDIAN", "AND", "OR", "CONCAT"), _EVERY),
    **dict.fromkeys(("COUNT", "COUNTA", "COUNTBLANK", "ROWS", "COLUMNS"), _EVERY),
    "TEXTJOIN": range(2, 255),
    **dict.fromkeys(("STDEV", "STDEV.S", "STDEV.P", "VAR.S", "VAR.P"), _EVERY),
    "NPV": range(1, 255),
    **dict.fromkeys(("INDEX", "OFFSET", "COUNTIF", "LARGE", "SMALL", "PERCENTILE", "PERCENTILE.INC", "IRR"), (0,)),
    **dict.fromkeys(("MATCH", "VLOOKUP", "HLOOKUP", "RANK", "RANK.EQ"), (1,)),
    **dict.fromkeys(("SUMIF", "AVERAGEIF"), (0, 2)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"), (0, *_ODD)),
    "COUNTIFS": range(0, 255, 2),
}


def _kind(expression: str) -> str:
    """One of the three marks, or "" for a single value."""
    text = _SPAN.sub(_RANGE, expression)
    if _LOST in text:
        return _LOST
    if text.strip("() ") == _RANGE:
        return _RANGE
    return _ARRAY if _RANGE in text or _ARRAY in text else ""


def _call(name: str, arguments: list[str]) -> str:
    name, kinds = name.upper(), [_kind(argument) for argument in arguments]
    if _LOST in kinds:
        return _LOST
    if name in _MAKE_ARRAYS or (name == "LOOKUP" and kinds[0]):
        return _ARRAY
    if name in _WORK_THROUGH_ARRAYS or not (any(kinds) or name in ("OFFSET", "INDIRECT")):
        return "1"
    if name in _NEVER_UNASKED:
        picks_a_reference = name in ("IF", "CHOOSE") and not kinds[0] and _ARRAY not in kinds
        return _RANGE if picks_a_reference else _LOST
    whole = _EVERY if xlmort_function(name) else _TAKE_RANGES.get(name, ())
    if any(kind == _ARRAY or (kind and place not in whole) for place, kind in enumerate(kinds)):
        return _ARRAY
    is_a_line = name == "INDEX" and bool({"", "0"} & set(arguments[1:]))
    keeps_size = len(arguments) < 5 or "" in arguments[3:]
    is_a_block = name == "OFFSET" and bool((kinds[0] and keeps_size) or set(arguments[3:]) - {"", "1"})
    return _RANGE if is_a_line or is_a_block or name == "INDIRECT" else "1"


def needs_array_evaluation(formula: str, is_range: Callable[[str], bool]) -> bool:
    """`formula` is as typed. `is_range` says whether a defined name stands for several cells."""

    def marked(word: str) -> str:
        return _RANGE if word.endswith("#") or ":" in word or is_range(word) else "1"

    bare = _CONSTANTS.sub(_RANGE, _TEXT.sub("1", formula.removeprefix("=")))
    return bool(_kind(rewrite(bare, _call, marked)))
