"""EIOPA's workbook of risk-free term structures: a sheet for each kind of curve, and a column for each country."""

import re
from functools import partial

import numpy as np

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.files.source import FileSource
from xlmort.data.numerals import read_numbers
from xlmort.data.series import FileSeries

_BASIC = "RFR_spot_no_VA"  # the sheet meant where none is named
_CURVE_CODE = re.compile(r"([A-Z]{2,3})_(\d\d?)_(\d\d?)_(\d{4})_")


def sheets_to_read(names: list[str]) -> list[str]:
    """EIOPA's other sheets are large, and hold no curves."""
    return [name for name in names if "spot" in name.casefold()] if _BASIC in names else names


def read_eiopa(sheets: dict[str, Rows]) -> FileSource | None:
    series = []
    date = ""
    for name, rows in sheets.items():
        labels = [text_of(row[0]).casefold() for row in rows[:10]]
        if "coupon_freq" not in labels[2:]:
            continue
        top = labels.index("coupon_freq", 2)
        body = [row for row in rows[top:] if number_in(row[0]) is not None]
        for j, country in enumerate(map(text_of, rows[top - 2])):
            if not (code := _CURVE_CODE.match(text_of(rows[top - 1][j]))) or all(is_blank(row[j]) for row in body):
                continue
            date = f" at {code[4]}-{code[3]:0>2}-{code[2]:0>2}"
            parts, tags = ((country,), (code[1], name)) if name == _BASIC else ((country, name), (code[1],))
            series.append(FileSeries(parts, partial(_curve, [[row[0], row[j]] for row in body], name), tags=tags))
    return FileSource(f"EIOPA risk-free spot curve{date}", series) if series else None


def _curve(rows: Rows, sheet: str, caveats: list[str]) -> Rows:
    values = read_numbers(rows, lambda i, _: f"term {text_of(rows[i][0])}")
    if (missing := np.isnan(values[:, 1])).any():
        raise InputError(f"has no spot rate at term {values[missing.argmax(), 0]:g}. Download it again.")
    if sheet == _BASIC:
        caveats.append(f"sheet {sheet}, without the volatility adjustment")
    return [["Term", "Spot"], *([int(term) if term.is_integer() else term, spot] for term, spot in values.tolist())]
