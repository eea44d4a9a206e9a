"""Functions of one value applied to each cell of an array, as in SUMPRODUCT(--ISERROR(A1:A9)).

Excel does this by itself. formualizer does it for operators and IF, but gives other functions the first cell alone,
without a word. So a call that may be given an array goes through `lift`.
"""

from collections.abc import Container, Sequence
from itertools import chain
from typing import Any

import formualizer
import numpy as np

from xlmort.data.cells import Rows
from xlmort.xlsx.addresses import Area

_EVERY = range(255)
_OF_SINGLE_VALUES = """
    ABS ACOS ASIN ATAN ATAN2 BETA.DIST BETA.INV BINOM.DIST BINOM.INV CEILING CEILING.MATH CHAR CHISQ.DIST CHISQ.DIST.RT
    CHISQ.INV CHISQ.INV.RT CHIDIST CHIINV CHOOSE CLEAN CODE COMBIN CONCATENATE COS COSH DATE DATEDIF DATEVALUE DAY DAYS
    DAYS360 DOLLAR EDATE EFFECT EOMONTH ERF ERFC ERROR.TYPE EVEN EXACT EXP EXPON.DIST F.DIST F.INV FACT FIND FIXED FLOOR
    FLOOR.MATH FV GAMMA GAMMA.DIST GAMMA.INV GAMMALN IFNA IFS INT IPMT ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA
    ISNONTEXT ISNUMBER ISODD ISTEXT LEFT LEN LN LOG LOG10 LOGNORM.DIST LOGNORM.INV LOWER MID MOD MONTH MROUND NOMINAL
    NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV NOT NPER NUMBERVALUE ODD PMT POISSON
    POISSON.DIST POWER PPMT PROPER PV QUOTIENT RATE REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SIGN SIN SINH SQRT
    SUBSTITUTE SWITCH T.DIST T.DIST.2T T.INV T.INV.2T TAN TANH TEXT TRIM TRUNC UPPER VALUE WEEKDAY WEIBULL.DIST YEAR
    YEARFRAC
"""

# The positions at which each function takes one value.
SINGLE_VALUE_ARGUMENTS: dict[str, Container[int]] = {
    **dict.fromkeys(_OF_SINGLE_VALUES.split(), _EVERY),
    **dict.fromkeys(("MATCH", "XMATCH", "LOOKUP", "XLOOKUP", "RANK", "RANK.EQ", "NPV"), (0,)),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP"), (0, 2)),
    **dict.fromkeys(("COUNTIF", "SUMIF", "AVERAGEIF", "LARGE", "SMALL", "QUARTILE", "PERCENTILE"), (1,)),
    **dict.fromkeys(("PERCENTILE.INC", "PERCENTILE.EXC", "QUARTILE.INC", "PERCENTRANK"), (1,)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"), range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    "INDEX": (1, 2),
}

# These give one value from any ranges.
AGGREGATES = frozenset(
    {"AND", "OR", "SUM", "SUMPRODUCT", "MAX", "MIN", "AVERAGE", "COUNT", "COUNTA", "ROWS", "COLUMNS", "TEXTJOIN"}
    | {"MEDIAN", "PRODUCT", "STDEV", "STDEV.S", "SLOPE", "INTERCEPT", "CORREL", "SUMSQ", "COUNTBLANK", "CONCAT"}
)

# These may give an array though no argument is one.
ARRAY_MAKERS = frozenset({"OFFSET", "INDIRECT", "SEQUENCE", "RANDARRAY", "MUNIT", "TEXTSPLIT", "MAKEARRAY", "EXPAND"})

# The commonest tests need no engine, which gives an error as a dict.
_TESTS: dict[str, set[type]] = {"ISERROR": {dict}, "ISNUMBER": {float, int}, "ISTEXT": {str}, "ISBLANK": {type(None)}}
_NOT_AVAILABLE = {"type": "Error", "kind": "Na"}


def engine_settings() -> Any:
    """With no threads and no log of changes, which only cost time here."""
    config = formualizer.EvaluationConfig()
    config.enable_parallel = False
    return formualizer.WorkbookConfig(eval_config=config, enable_changelog=False)


def _cell_of(rows: Rows, i: int, j: int) -> Any:
    """A single row or column repeats; beyond a larger array is #N/A."""
    i, j = i if len(rows) > 1 else 0, j if len(rows[0]) > 1 else 0
    return rows[i][j] if i < len(rows) and j < len(rows[0]) else _NOT_AVAILABLE


def lift(name: str, *arguments: Any) -> Any:
    """A built-in function's value for each cell of its single-value arguments. Values are in the engine's form."""
    given = [argument if isinstance(argument, list) else [[argument]] for argument in arguments]
    each = {i: rows for i, rows in enumerate(given) if i in SINGLE_VALUE_ARGUMENTS[name]}
    height, width = max(len(rows) for rows in each.values()), max(len(rows[0]) for rows in each.values())
    result: Rows
    if types := _TESTS.get(name):
        result = [[type(cell) in types for cell in row] for row in given[0]]
    elif (numbers := _on_numbers(name, given)) is not None:
        result = numbers
    else:
        cases = [[_cell_of(rows, i, j) for rows in each.values()] for i in range(height) for j in range(width)]
        values = _evaluated(name, given, list(each), cases)
        result = [values[start : start + width] for start in range(0, len(values), width)]
    return result[0][0] if height == width == 1 else result


def _on_numbers(name: str, given: Sequence[Rows]) -> Rows | None:
    """INT and LOOKUP, which a shared copy applies to every payment, where all is plain numbers. Otherwise None."""
    if (name, len(given)) not in (("INT", 1), ("LOOKUP", 3)):
        return None
    if any(not _are_numbers(rows) for rows in given[:2]):
        return None
    wanted = np.array(given[0], dtype=float)
    if name == "INT":
        return np.floor(wanted).tolist()
    keys, values = np.array(given[1], dtype=float).ravel(), list(chain.from_iterable(given[2]))
    is_plain = all(1 in (len(rows), len(rows[0])) for rows in given[1:]) and len(keys) == len(values)
    if not is_plain or (np.diff(keys) <= 0).any() or wanted.min() < keys[0]:
        return None
    places = np.searchsorted(keys, wanted, side="right") - 1
    first, last = places.min(), places.max()
    used = values[first : last + 1]
    return np.array(used, dtype=float)[places - first].tolist() if _are_numbers([used]) else None


def _are_numbers(rows: Rows) -> bool:
    return set(map(type, chain.from_iterable(rows))) <= {float, int}


def _evaluated(name: str, given: Sequence[Rows], positions: list[int], cases: Rows) -> list[Any]:
    """One formula for each case, in a workbook of its own."""
    scratch = formualizer.Workbook(config=engine_settings())
    scratch.set_temporal_egress("serial")
    scratch.add_sheet("cases")
    scratch.set_values_batch("cases", 1, 2, cases)
    texts = []
    for i, rows in enumerate(given):
        if i in positions:
            texts.append(Area("cases", 1, 2 + positions.index(i)).a1.removesuffix("1") + "{0}")
        else:
            scratch.add_sheet(f"argument{i}")
            scratch.set_values_batch(f"argument{i}", 1, 1, rows)
            texts.append(str(Area(f"argument{i}", 1, 1, len(rows), len(rows[0]))))
    formula = f"={name}({','.join(texts)})"
    scratch.set_formulas_batch("cases", 1, 1, [[formula.format(row)] for row in range(1, len(cases) + 1)])
    scratch.evaluate_all()
    return [scratch.get_value("cases", row, 1) for row in range(1, len(cases) + 1)]
