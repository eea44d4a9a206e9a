"""The cells of a member list: sexes, statuses, amounts, shares and rules of increase.

Each refusal reads on from the name of its column.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import error_in, is_blank, number_in, shown, text_of
from xlmort.data.numerals import looks_numeric, read_numbers
from xlmort.pricing.limits import PLAUSIBLE_RATE
from xlmort.pricing.pensions.increases import ANY_INDEX, IncreaseRule

IN_PAYMENT, DEFERRED, DEPENDANT = range(3)


def _codes(*groups: str) -> dict[str, float]:
    return {word: float(code) for code, words in enumerate(groups) for word in words.split(", ")}


_SEXES = _codes("m, male, man, 1, h, homme, mann", "f, female, woman, 2, w, v, k, femme, frau, vrouw")
_STATUSES = _codes(
    "p, pen, pensioner, retired, retiree, in payment, annuitant",
    "def, deferred, deferred pensioner, deferred member, preserved, vested, terminated vested, deferred vested",
    "dep, dependant, dependent, spouse, widow, widower, widow(er), survivor, beneficiary, child",
)
_MARRIED = _codes(
    "n, no, false, s, single, unmarried, divorced, widowed", "y, yes, true, m, married, partner, civil partner"
)
_CURRENCY = re.compile(r"[£$€]|\b(GBP|USD|EUR)\b", re.IGNORECASE)
_SHARES = frozenset(("1/2", "1/3", "2/3", "1/4", "3/4", "5/8"))
_FIGURE = r"-?\d+(?:\.\d+)? ?%?"
_INDEXED = re.compile(rf"(index|inflation|lpi|rpi|cpih?|hicp) ?(?:([+-]) ?({_FIGURE})(?![\d.]| ?(?:-|to|,)))?(.*)")
_BOUND_WORDS = {"floor": "floor", "min": "floor", "collar": "floor", "cap": "cap", "capped": "cap", "max": "cap"}
_RULE_CURE = 'Give a rate such as 3%, or an index with a floor and a cap, such as "index 0% 5%" or "RPI(0,5)".'


def read_distinct(name: str, cells: Sequence[Any], read: Callable[[Any], float], faults: dict[int, str]) -> Floats:
    """Each distinct cell is read once. A blank is NaN; so is a cell that cannot be read, whose row joins `faults`."""
    if not set(map(type, cells)) <= {float, int, str, type(None)}:  # TRUE would pass for 1
        cells = [cell if type(cell) in (float, int, str) else text_of(cell) for cell in cells]
    codes, distinct = pd.factorize(np.fromiter(cells, dtype=object, count=len(cells)))
    values, refusals = np.full(len(distinct) + 1, np.nan), {}
    for code, cell in enumerate(distinct.tolist()):
        try:
            if error_in(cell):
                raise InputError(f"is the error {cell}. Correct that cell.")
            if not is_blank(cell):
                values[code] = read(cell)
        except InputError as error:
            refusals[code] = f"{name} {error}"
    for row in np.flatnonzero(np.isin(codes, list(refusals))).tolist():
        faults.setdefault(row, refusals[codes[row]])
    return values[codes]


def read_bounded(name: str, cells: Sequence[Any], bounds: tuple[float, float, str], faults: dict[int, str]) -> Floats:
    """Numbers from the first bound to the second; the third item says what to give. Text may show a currency and
    thousands, in whichever notation the column as a whole has."""
    low, high, wanted = bounds
    plain = (float, int, type(None))
    if set(map(type, cells)) <= set(plain):
        values = np.array(cells, dtype=float)
        unread = np.zeros(len(cells), dtype=bool)
    else:
        bare = [_CURRENCY.sub("", cell).strip() or None if type(cell) is str else cell for cell in cells]
        texts = [cell for cell in dict.fromkeys(cell for cell in bare if type(cell) is str) if looks_numeric(cell)]
        numbers: Any = read_numbers([[text] for text in texts], lambda *_: f"the column {name}")[:, 0] if texts else []
        known = dict(zip(texts, numbers, strict=True))
        if high == 1:
            known |= {text: int(text[0]) / int(text[2]) for text in _SHARES.intersection(map(str, bare))}
        found = [
            cell if type(cell) in plain else known.get(cell) if type(cell) is str else number_in(cell) for cell in bare
        ]
        values = np.array(found, dtype=float)
        unread = np.array([value is None and cell is not None for value, cell in zip(found, bare, strict=True)])
    wrong = unread | (values < low) | (values > high)
    for row in np.flatnonzero(wrong).tolist():
        faults.setdefault(row, f"{name} is {shown(cells[row])}. Give {wanted}.")
    return np.where(wrong, np.nan, values)


def read_sexes(name: str, cells: Sequence[Any], faults: dict[int, str]) -> Floats:
    """0 for a man and 1 for a woman. Codes that mean one sex in some lists and the other in others are refused."""
    seen = set()

    def read(cell: object) -> float:
        seen.add(code := text_of(cell).casefold())
        if code not in _SEXES:
            raise InputError(f"is {shown(cell)}. Give M or F.")
        return _SEXES[code]

    sexes = read_distinct(name, cells, read, faults)
    for one, other in (("0", "1"), ("h", "m")):
        if {one, other} <= seen and not {"2", "f"} & seen:
            raise InputError(f"has {one.upper()} and {other.upper()} under {name}, which may be either. Give M and F.")
    return sexes


def read_status(cell: object) -> float:
    if (status := _STATUSES.get(text_of(cell).casefold())) is None:
        raise InputError(f"is {shown(cell)}. Give pensioner, deferred or dependant, or take the row out.")
    return status


def read_married(cell: object) -> float:
    text = text_of(cell).casefold()
    if text in ("u", "unknown", "not known", "?"):
        return math.nan
    share = _MARRIED.get(text, number_in(cell))
    if share is None or not 0 <= share <= 1:
        raise InputError(f"is {shown(cell)}. Give yes, no, or the proportion married, such as 80%.")
    return share


def _rate(figure: str) -> float:
    """Within the text of a rule, 5 is 5%, as the market writes it, and so is 0.05."""
    number = float(figure.rstrip("% "))
    return number / 100 if "%" in figure or abs(number) >= PLAUSIBLE_RATE else number


def read_increase_rule(cell: object) -> IncreaseRule:
    text = " ".join(text_of(cell).casefold().split())
    if text in ("none", "nil", "level", "flat"):
        return IncreaseRule()
    text = re.sub(rf"^({_FIGURE}) ?lpi$", r"lpi \1", text)
    if (match := _INDEXED.fullmatch(text)) is not None:
        rule = _indexed(cell, *match.groups())
    elif (rate := number_in(re.sub(r"fixed|p\.?a\.?", "", text) if isinstance(cell, str) else cell)) is not None:
        rule = IncreaseRule(rate)
    else:
        raise InputError(f"is {shown(cell)}. {_RULE_CURE}")
    if any(abs(each) > PLAUSIBLE_RATE for each in (rule.rate, rule.floor, rule.cap) if math.isfinite(each)):
        raise InputError(f"is {shown(cell)}, which is beyond {PLAUSIBLE_RATE:.0%} a year. For 3% give 0.03.")
    if rule.floor > rule.cap:
        raise InputError(f"is {shown(cell)}, whose floor is above its cap. Give the floor first.")
    return rule


def _indexed(cell: object, name: str, sign: str | None, margin: str | None, rest: str) -> IncreaseRule:
    """LPI is the index with a floor of 0, and its one figure is its cap: 5% if there is none."""
    index = ANY_INDEX if name in (ANY_INDEX, "inflation", "lpi") else name
    rule = IncreaseRule(_rate(f"{sign}{margin}") if margin else 0.0, index)
    if name == "lpi":
        rule = replace(rule, floor=0.0, cap=0.05)
    rest = re.sub(r"(?<=[\d%]) ?-(?= ?\d)|\b(to|at|of|and|with|a)\b|[()\[\],;:=/]", " ", rest)
    parts = re.findall(rf"{_FIGURE}|[a-z]+|\S", rest)
    figures = [_rate(part) for part in parts if re.fullmatch(_FIGURE, part)]
    named = [_BOUND_WORDS.get(part, "") for part in parts[::2]]
    if len(figures) == len(parts) == 2:
        return replace(rule, floor=figures[0], cap=figures[1])
    if len(figures) == len(parts) == 1 and name == "lpi":
        return replace(rule, cap=figures[0])
    if all(named) and len(set(named)) == len(figures) == len(parts) / 2:
        bounds = dict(zip(named, figures, strict=True))
        return replace(rule, floor=bounds.get("floor", rule.floor), cap=bounds.get("cap", rule.cap))
    raise InputError(f"is {shown(cell)}. {_RULE_CURE}")
