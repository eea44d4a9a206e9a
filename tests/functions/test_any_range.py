"""In any argument of any function, any range gives a result or an InputError, and its layout changes nothing."""

import datetime as dt
import math
import random
from functools import cache

import pytest

from xlmort import InputError
from xlmort.data.cells import CellError, as_rows, transposed
from xlmort.functions.machinery.examples import ExampleRange, example_arguments
from xlmort.functions.machinery.registry import REGISTRY

ODD_CELLS = [
    *(None, "", " ", "abc", "1-4", "85+", "Total", "Age", "mx", "=1+1", "life", "60 to 61", "2012", "0,5", "Ω"),
    *(0, 0.0, 1, -1, 2, 0.5, -0.5, 0.999999, 40.0, 65, 120, 150, 301, 2012, 45661.0, 1e-300, 1e15, 1e299, 10**30),
    *(math.nan, math.inf, True, False, CellError("#N/A"), dt.datetime(2024, 4, 1)),
]


@cache
def example_ranges():
    """Every range that an example uses: each is the right thing somewhere, and the wrong thing elsewhere."""
    ranges = {v.name: v for f in REGISTRY.values() for v in f.example.values() if isinstance(v, ExampleRange)}
    return [ranges[name].rows() for name in sorted(ranges)]


def damaged(rows, rng):
    rows = [list(row) for row in rows]
    i, j = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
    cell, width = rng.choice(ODD_CELLS), rng.choice([1, 2, 3, 4, j + 1])

    def numbers(change):
        return [rows[0], *([row[0], *(change(c) if type(c) is float else c for c in row[1:])] for row in rows[1:])]

    return rng.choice(
        [
            lambda: [*rows[:i], [*rows[i][:j], cell, *rows[i][j + 1 :]], *rows[i + 1 :]],
            lambda: [*rows[:i], [rows[i][0], *[cell] * (len(rows[0]) - 1)], *rows[i + 1 :]],
            lambda: [rows[0], *([*row[:j], cell, *row[j + 1 :]] for row in rows[1:])],
            lambda: rows[: rng.choice([1, 2, 3, 4, i + 1])],
            lambda: [rows[0], *rows[-rng.choice([1, 2, 3, 12]) :]],
            lambda: [row[:width] for row in rows],
            lambda: [row[:j] + row[j + 1 :] or [None] for row in rows],
            lambda: rows[:i] + rows[i + 1 :] or [[None]],
            lambda: transposed(rows),
            lambda: numbers(lambda _: cell),
            lambda: numbers(lambda value, factor=rng.choice([0, -1, 1e-200, 1e-6, 1e3, 1e12]): value * factor),
            lambda: numbers(lambda value: cell if rng.random() < 0.3 else value),
        ]
    )()


def odd_argument(function, name, usual, rng):
    if name == "options" and function.options and rng.random() < 0.8:
        chosen = rng.sample(list(function.options.values()), min(len(function.options), rng.choice([1, 1, 2])))
        return [[each.name, rng.choice(each.reader.choices or ODD_CELLS)] for each in chosen]
    choices = next(p.reader.choices if p.reader else () for p in function.parameters if p.name == name)
    if choices and rng.random() < 0.8:
        return rng.choice(choices)
    if isinstance(usual, list) and rng.random() < 0.8:
        return damaged(as_rows(usual if rng.random() < 0.8 else rng.choice(example_ranges())), rng)
    if name in ("paths", "refits"):  # thousands of them are valid, and only slow
        return rng.choice([cell for cell in ODD_CELLS if cell not in (2012, "2012", 45661)])
    if rng.random() < 0.7:
        return rng.choice(ODD_CELLS)
    width = rng.randint(1, 3)
    return [rng.choices(ODD_CELLS, k=width) for _ in range(rng.randint(1, 3))]


def odd_calls(function, count, seed=0):
    """The example's arguments, with one or two of them changed."""
    rng = random.Random(f"{function.name} {seed}")
    usual = example_arguments(function.example)
    names = [p.name for p in function.parameters if p.listed]
    weights = [3 if isinstance(usual.get(name), list) or name == "options" else 1 for name in names]
    for _ in range(count if names else 0):
        changed = rng.choices(names, weights, k=rng.choice([1, 1, 1, 2]))
        yield usual, {name: odd_argument(function, name, usual.get(name), rng) for name in changed}


@pytest.mark.parametrize("function", REGISTRY.values(), ids=list(REGISTRY))
def test_any_range_gives_a_result_or_a_refusal(function):
    for usual, changed in odd_calls(function, 8 if function.slow else 25):
        try:
            result = function(**usual | changed)
        except InputError as refusal:
            assert str(refusal).partition(":")[0] in REGISTRY
            continue
        cells = [cell for row in as_rows(result) for cell in row]
        assert all(math.isfinite(cell) for cell in cells if isinstance(cell, float)), changed


def is_plain_matrix(value):
    return isinstance(value, list) and value[0][0] in ("deaths", "exposure", "mx", "qx") and len(value[0]) > 1


def untidy(rows):
    """In long form, backwards, as text, under a title and over a note."""
    years = rows[0][1:]
    cells = [[f"{row[0]}", str(value), year] for row in rows[1:] for year, value in zip(years, row[1:], strict=True)]
    return [["Our data"], [], ["AGE", rows[0][0], "Year"], *cells[::-1], ["Source: ours"]]


def framed(rows):
    """A table under a title, in a blank margin."""
    return [["", "Our table"], [], *(["", *row, ""] for row in rows), []]


@pytest.mark.parametrize("function", REGISTRY.values(), ids=list(REGISTRY))
def test_the_layout_of_a_range_changes_nothing(function):
    usual = example_arguments(function.example)
    changed = {
        name: untidy(rows) if is_plain_matrix(rows) else framed(rows)
        for name, rows in usual.items()
        if isinstance(function.example[name], ExampleRange)
    }
    assert function(**usual | changed) == function(**usual)
