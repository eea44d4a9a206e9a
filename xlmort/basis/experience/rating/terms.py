"""Factors and their interactions as the columns of a regression, and the table of their estimates."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.headers import names_in, plain_name
from xlmort.basis.experience.records.reader import BLANK_LABEL
from xlmort.basis.experience.records.study import label_order
from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import number_in, text_of

BASE = "Base"
SLOPE = "per 1 above "
NO_FACTORS = "none"
_MOST_LEVELS = 200
_MOST_CELLS = 100_000_000  # of the matrix

Term = tuple[str, ...]


@dataclass(frozen=True)
class Coding:
    """`base` gives, by a factor's plain name, the level or the value at which its multiplier is 1."""

    categorical: tuple[str, ...] = ()
    base: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Factor:
    """Each row's place among `levels`. A number has a slope from `centre`; a category has none, and a `base` level."""

    codes: Ints
    levels: list[Any]
    centre: float | None = None
    base: int = 0

    def parts(self) -> list[tuple[Any, Floats | None]]:
        """The label of each level with its column, which is None for the base."""
        if self.centre is not None:
            return [(f"{SLOPE}{self.centre:.15g}", np.array(self.levels, dtype=float)[self.codes] - self.centre)]
        return [(level, None if i == self.base else 1.0 * (self.codes == i)) for i, level in enumerate(self.levels)]


def terms_in(cells: Sequence[str], headers: Sequence[str]) -> list[Term]:
    """ "sex smoker*age" is sex, smoker, age and the interaction of the last two. An interaction brings its factors."""
    by_name = {plain_name(header): header for header in headers if header}
    terms: dict[frozenset[str], Term] = {}
    words = names_in([re.sub(r"\s*[*:]\s*", "*", cell) for cell in cells], headers)
    for word in [] if [plain_name(word) for word in words] == [NO_FACTORS] else words:
        names = list(dict.fromkeys(map(plain_name, word.split("*"))))
        if unknown := [name for name in names if name not in by_name]:
            raise InputError(f'factors has "{unknown[0]}", which is no column. {suggest(unknown[0], by_name.values())}')
        if len(names) > 4:
            raise InputError(f'factors has "{word}". Give an interaction of at most four factors.')
        for size in range(1, len(names) + 1):
            for term in combinations([by_name[name] for name in names], size):
                terms.setdefault(frozenset(term), term)
    return list(terms.values())


def check_coding(coding: Coding, terms: Sequence[Term]) -> None:
    names = {plain_name(name) for term in terms for name in term}
    for option, given in (("categorical", map(plain_name, coding.categorical)), ("base", coding.base)):
        if unknown := [name for name in given if name not in names]:
            raise InputError(
                f'option {option} has "{unknown[0]}", which is not in factors. {suggest(unknown[0], names)}'
            )


def factor_of(name: str, codes: Ints, labels: Sequence[Any], deaths: Floats, coding: Coding) -> Factor:
    """From each row's place among `labels`. Words are categories, and so are numbers that take only two values."""
    order = sorted(np.unique(codes).tolist(), key=lambda code: label_order(labels[code]))
    places = np.zeros(len(labels), dtype=np.int64)
    places[order] = np.arange(len(order))
    codes, levels = places[codes], [labels[code] for code in order]
    if len(levels) < 2:
        raise InputError(f'factors has "{name}", which is {levels[0]} in every row. Leave it out.')
    base, words = coding.base.get(plain_name(name)), [level for level in levels if isinstance(level, str)]
    named = [text_of(level).casefold() for level in levels]
    is_category = plain_name(name) in map(plain_name, coding.categorical)
    if not is_category and words == [BLANK_LABEL] and len(levels) > 3:
        raise InputError(f'factors has "{name}", whose numbers have blanks. Fill them, or add categorical={name}.')
    if not is_category and not words and (len(levels) > 2 or (base is not None and base not in named)):
        centre = _usual(np.array(levels, dtype=float)[codes], deaths) if base is None else number_in(base)
        if centre is None:
            raise InputError(f'option base has "{base}" for {name}, which holds numbers. Give a number.')
        return Factor(codes, levels, centre)
    if len(levels) > _MOST_LEVELS:
        raise InputError(f'factors has "{name}", with {len(levels):,} levels. Group them into {_MOST_LEVELS} or fewer.')
    if base is not None and (base := plain_name(base)) not in map(plain_name, named):
        raise InputError(
            f'option base has "{base}", which is no level of {name}. {suggest(base, map(text_of, levels))}'
        )
    return Factor(codes, levels, base=0 if base is None else [plain_name(each) for each in named].index(base))


def _usual(values: Floats, deaths: Floats) -> float:
    """The mean at death, rounded to the first digit of the spread or to a whole number."""
    digits = max(0, -math.floor(math.log10(np.ptp(values) / 2)))
    return round(float(np.average(values, weights=deaths)), digits)


@dataclass(frozen=True, eq=False)
class RatingDesign:
    """`matrix` is (rows, parameters), the base first. `ends` counts the parameters up to and with each term.

    `lines` are the result's rows: factor, level, and the parameter's place, which is None for a base level.
    """

    matrix: Floats
    terms: list[Term]
    ends: list[int]
    lines: list[tuple[str, Any, int | None]]

    def estimates(self, values: Floats, covariance: Floats, level: float, base_label: str) -> pd.DataFrame:
        errors, z = np.sqrt(np.diag(covariance)), NormalDist().inv_cdf((1 + level) / 2)
        rows = []
        for factor, label, place in [(BASE, base_label, 0), *self.lines]:
            value, error = (0.0, np.nan) if place is None else (values[place], errors[place])
            with np.errstate(over="ignore"):
                rows.append((factor, label, value, error, *np.exp([value, value - z * error, value + z * error])))
        return pd.DataFrame(rows, columns=["Factor", "Level", "estimate", "se", "multiplier", "lower", "upper"])


def design_of(terms: Sequence[Term], factors: Mapping[str, Factor], deaths: Floats) -> RatingDesign:
    """Refuses what has no estimate: a level with no deaths, or a term that earlier ones imply."""
    columns: list[Floats] = [np.ones(len(deaths))]
    ends, lines = [], list[tuple[str, Any, int | None]]()
    for term in terms:
        name, own = ":".join(term), [factors[each] for each in term]
        size = math.prod(1 if factor.centre is not None else len(factor.levels) for factor in own)
        if size > 1000 or (len(columns) + size) * len(deaths) > _MOST_CELLS:
            raise InputError(f'factors has "{name}", which makes too many parameters. Group its levels.')
        _refuse_levels_without_deaths(name, [factor for factor in own if factor.centre is None], deaths)
        for parts in product(*(factor.parts() for factor in own)):
            label = parts[0][0] if len(term) == 1 else ":".join(text_of(part[0]) for part in parts)
            values = [column for _, column in parts if column is not None]
            if len(values) < len(term):
                lines += [(name, label, None)] * (len(term) == 1)
            elif (column := np.prod(values, axis=0)).any():
                lines.append((name, label, len(columns)))
                columns.append(column)
        ends.append(len(columns))
    matrix = np.column_stack(columns)
    scaled = matrix / np.abs(matrix).max(axis=0)
    products = scaled.T @ scaled
    for term, end in zip(terms, ends, strict=True):
        if np.linalg.matrix_rank(products[:end, :end], hermitian=True, tol=1e-12 * len(deaths)) < end:
            raise InputError(
                f'factors has "{":".join(term)}", which cannot be told apart from the factors before it. Leave one out.'
            )
    return RatingDesign(matrix, list(terms), ends, lines)


def _refuse_levels_without_deaths(name: str, categories: Sequence[Factor], deaths: Floats) -> None:
    if not categories:
        return
    shape = [len(factor.levels) for factor in categories]
    cells = np.ravel_multi_index([factor.codes for factor in categories], shape)
    if (empty := (np.bincount(cells) > 0) & (np.bincount(cells, deaths) == 0)).any():
        places = np.unravel_index(empty.argmax(), shape)
        level = ":".join(text_of(factor.levels[i]) for factor, i in zip(categories, places, strict=True))
        raise InputError(
            f'factors has "{name}", whose level "{level}" has no deaths and so no estimate. Merge it with another.'
        )
