"""Matrices, and the ways in which people lay them out."""

import numpy as np
from hypothesis import strategies as st

from xlmort.core.axes import Axis
from xlmort.core.surface import Measure, Surface

_AGES = [
    Axis.span(0, 5),
    Axis.single(range(80, 86), open=True),
    Axis([0, 1, 5, 10, 15], [1, 4, 5, 5, 1], True),
    Axis.span(65, 65),
]
_YEARS = [Axis.span(1999, 2002), Axis.single([1990, 2000]), Axis([1990, 1995], [5, 5]), Axis.span(2020, 2020)]


@st.composite
def surfaces(draw):
    ages, years = draw(st.sampled_from(_AGES)), draw(st.sampled_from(_YEARS))
    measure = draw(st.sampled_from([Measure.MX, Measure.DEATHS]))
    random = np.random.default_rng(draw(st.integers(0, 99)))
    shape = len(ages), len(years)
    values = random.random(shape).round(5) if measure is Measure.MX else random.integers(0, 300_000, shape) / 100
    values[1:][random.random(shape)[1:] < 0.15] = np.nan
    return Surface(values, ages, years, measure)


def _spelt(label, style):
    if style == "words":
        return (
            f"{label} years".replace("-", " to ")
            .replace("+ years", " and over")
            .replace("0 years", "<1" if label == 0 else "0 years")
        )
    return {"text": str(label), "plain": label}[style]


@st.composite
def layouts(draw, surface, numbers=None):
    """Rows that hold the surface: in any form and order, among titles, totals, notes and margins."""
    blank = draw(st.sampled_from([None, ""]))
    style = draw(st.sampled_from(["plain", "text", "words"]))
    number = numbers or draw(st.sampled_from([float, str, lambda v: str(v).replace(".", ","), "{:,.5f}".format]))
    down, across = (draw(st.permutations(range(len(axis)))) for axis in (surface.ages, surface.years))
    ages, years = [_spelt(surface.ages.labels[i], style) for i in down], [surface.years.labels[j] for j in across]
    cells = [[blank if np.isnan(v) else number(float(v)) for v in surface.values[i, across]] for i in down]
    name = draw(st.sampled_from([str.lower, str.upper]))(surface.measure.value)
    form = draw(st.sampled_from(["wide", "tall", "long"]))
    if draw(st.booleans()):
        ages, cells = [*ages, "Total"], [*cells, [number(2000.5)] * len(years)]
    if form == "long":
        body = [
            [year, age, cell, "Male"]
            for age, row in zip(ages, cells, strict=True)
            for year, cell in zip(years, row, strict=True)
        ]
        order = draw(st.permutations(range(draw(st.sampled_from([3, 4])))))
        rows = [[row[j] for j in order] for row in [["YEAR", "Age group", name, "Sex"], *draw(st.permutations(body))]]
    else:
        rows = [[name, *years], *([age, *row] for age, row in zip(ages, cells, strict=True))]
        rows = [list(row) for row in zip(*rows, strict=True)] if form == "tall" else rows
    titles = draw(
        st.sampled_from([[], [["Θάνατοι κατά ηλικία, 1990-2020"]], [["Table", 3], [], ["Year", 2020], ["Men"]]])
    )
    notes = draw(st.sampled_from([[], [[], ["Source: national statistics"]], [["* Provisional"], ["Printed:", 2024]]]))
    rows.insert(draw(st.integers(0, len(rows))), [])
    left, width = draw(st.integers(0, 2)), max(map(len, rows)) + draw(st.integers(0, 2))
    return [[blank] * left + row + [blank] * (width - len(row)) for row in titles + rows + notes]


def same(one, other):
    labels = (one.ages, one.years, one.measure) == (other.ages, other.years, other.measure)
    return labels and np.array_equal(one.values, other.values, equal_nan=True)
