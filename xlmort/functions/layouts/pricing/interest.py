"""The `interest` argument: a rate, a grid of rates, or a spot curve."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from xlmort.core.arrays import read_only
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown, text_of
from xlmort.data.columns import untitled
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, Spread
from xlmort.pricing.discount import Discount, Extrapolation, FlatRate, Interpolation, SpotCurve
from xlmort.pricing.limits import LONGEST_TERM, PLAUSIBLE_RATE, check_rate


@dataclass(frozen=True)
class InterestOptions:
    interpolation: Interpolation | None = option(
        None,
        "Between the terms of a spot curve: log-linear in discount factors (constant forward rates) if left out, "
        "or linear in spot rates.",
    )
    extrapolation: Extrapolation | None = option(
        None,
        "Beyond a spot curve: its last forward rate goes on if left out, or its last spot rate; none refuses.",
    )
    any_rate: bool = option(False, "Allow interest or growth beyond 25% either way.")


def _is_one_value(rows: Rows) -> bool:
    """A curve, or what is meant for one: it has a header, or is terms beside rates. Neither is read as a grid."""
    rows = untitled(rows)
    if not rows:
        return False
    if {"term", "spot"} & {text_of(cell).casefold() for cell in rows[0]}:
        return True
    return _looks_like_curve(rows) or _looks_like_curve([list(column) for column in zip(*rows, strict=True)])


def _looks_like_curve(rows: Rows) -> bool:
    if len(rows[0]) != 2:
        return False
    terms = [number_in(row[0]) for row in rows]
    if terms[0] is None and isinstance(rows[0][0], str) and not is_blank(rows[0][0]) and not error_in(rows[0][0]):
        terms = terms[1:]
    numbers = [term for term in terms if term is not None]
    if not len(numbers) == len(terms) > 1:
        return False
    return (numbers[-1] if numbers == sorted(set(numbers)) else min(numbers)) > 2 * PLAUSIBLE_RATE


def read_interest(value: Any, options: InterestOptions) -> Discount:
    if isinstance(value, list):
        return _read_curve(untitled(value), options)
    rate = number_in(value)
    if rate is None:
        raise InputError(f"is {shown(value)}. Give a rate such as 3%, or a spot curve headed Term and Spot.")
    if options.interpolation or options.extrapolation:
        raise InputError("is a flat rate, but options interpolation and extrapolation are for a curve. Leave them out.")
    return FlatRate(check_rate(rate, options.any_rate), options.any_rate)


def _read_curve(rows: Rows, options: InterestOptions) -> SpotCurve:
    if "spot" in [text_of(row[0]).casefold() for row in rows[:2]] and text_of(rows[0][0]).casefold() == "term":
        rows = [list(column) for column in zip(*rows, strict=True)]  # laid out across
    headers = [text_of(cell).casefold() for cell in rows[0]]
    if headers.count("term") != 1 or headers.count("spot") != 1:
        raise InputError("looks like a spot curve without its header. Head its columns Term and Spot, and select them.")
    points: dict[float, float] = {}
    for row in rows[1:]:
        term_cell, rate_cell = row[headers.index("term")], row[headers.index("spot")]
        if is_blank(term_cell) and is_blank(rate_cell):
            continue
        term, rate = number_in(term_cell), number_in(rate_cell)
        if term is None or not 0 <= term <= LONGEST_TERM:
            raise InputError(f"has {shown(term_cell)} under Term. Give years from now, from 0 to {LONGEST_TERM}.")
        if rate is None:
            raise InputError(f"has {shown(rate_cell)} as the spot rate at term {term:g}. Give a rate, or drop the row.")
        if term in points:
            raise InputError(f"has the term {term:g} twice. Give it once.")
        try:
            points[term] = check_rate(rate, options.any_rate)
        except InputError as error:
            raise InputError(f"at term {term:g} {error}") from None
    terms = sorted(term for term in points if term > 1e-6)  # no rate changes the value of a payment now
    if not terms:
        raise InputError("is a spot curve with no terms after 0. Select the rows under its header.")
    return SpotCurve(
        read_only(terms),
        read_only([points[term] for term in terms]),
        options.interpolation or Interpolation.LOG_LINEAR,
        options.extrapolation or Extrapolation.FORWARD,
        options.any_rate,
    )


_READER = Reader(read_interest, options=InterestOptions, is_one_value=_is_one_value)

Interest: TypeAlias = Annotated[Discount, _READER]
"""One rate or curve. `Each[Interest]` broadcasts, a call for each rate."""

Interests: TypeAlias = Annotated[list[Discount], _READER, Spread.TOGETHER]
"""The rates of a grid, handed over together."""
