"""A table of rating factors applied to policies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmort.basis.experience.rating.terms import SLOPE
from xlmort.basis.experience.records.headers import plain_name
from xlmort.basis.experience.records.reader import label_of
from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError, suggest
from xlmort.core.model_warnings import warn
from xlmort.data.cells import number_in, shown, text_of
from xlmort.data.labels import age_in

_CHANGING = ("age", "year", "duration", "policy_year")


@dataclass(frozen=True)
class RatingTable:
    """The multiplier of the base, and of each level (as text) of each factor or interaction."""

    base: float
    multipliers: dict[str, dict[str, float]]


def _level_of(cell: object, levels: Sequence[str]) -> str | None:
    """The level that a cell names, or the band such as 2-4 or 5+ that holds it."""
    name, number = text_of(label_of(cell)).casefold(), number_in(cell)
    if exact := [level for level in levels if level.casefold() == name]:
        return text_of(label_of(cell)) if len(exact) > 1 else exact[0]
    for level in levels if number is not None else ():
        band = age_in(level)
        if (
            number is not None
            and band
            and band.start <= number < (np.inf if band.open else band.start + (band.width or 1))
        ):
            return level
    return None


def _read_factor(name: str, levels: Sequence[str], cells: list[Any], rows: Ints) -> tuple[list[str], Floats]:
    """Each policy's level, and the power to which that level's multiplier is raised."""
    centre = number_in(levels[0].removeprefix(SLOPE)) if levels[0].startswith(SLOPE) else None
    read = {cell: _level_of(cell, levels) if centre is None else number_in(cell) for cell in set(cells)}
    if (bad := next((i for i, cell in enumerate(cells) if read[cell] is None), None)) is not None:
        cure = (
            f"It is no level of rating. {suggest(text_of(cells[bad]), levels)}" if centre is None else "Give a number."
        )
        raise InputError(f"policies has {shown(cells[bad])} under {name} in row {rows[bad]}. {cure}")
    if centre is None:
        return [str(read[cell]) for cell in cells], np.ones(len(cells))
    values = np.array([read[cell] for cell in cells], dtype=float)
    return [levels[0]] * len(cells), (np.floor(values) if plain_name(name) == "age" else values) - centre


def policy_factors(rating: RatingTable, cells_under: Callable[[str], list[Any]], rows: Ints) -> Floats:
    """The product of the base and each policy's multipliers. `rows` numbers the policies for messages."""
    factors = {
        name: _read_factor(name, list(levels), cells_under(name), rows)
        for name, levels in rating.multipliers.items()
        if not set(name.split(":")) <= set(rating.multipliers) - {name}
    }
    logs = np.full(len(rows), np.log(rating.base))
    for name, multipliers in rating.multipliers.items():
        levels, powers = zip(*(factors[each] for each in ([name] if name in factors else name.split(":"))), strict=True)
        own = [multipliers.get(":".join(level), 1.0) for level in zip(*levels, strict=True)]
        logs += np.log(own) * np.prod(powers, axis=0)
    if changing := [name for name in factors if plain_name(name) in _CHANGING]:
        warn(
            f"rating depends on {' and '.join(changing)}, which will change, but a policy's factor holds for life. "
            "Values then keep today's difference from the standard at every later age. Put such effects in the "
            "standard with ADJUST_RATES or BRASS_FIT, and fit the other factors against that."
        )
    with np.errstate(over="ignore"):
        return np.exp(logs)
