"""What a file's numbers are: as the user says with --measure, and as a pricing workbook needs them to be."""

import re
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, text_of
from xlmort.data.evidence import without_padding
from xlmort.data.headers import kind_named, measure_named, per_named, without_per
from xlmort.data.hints import HintNeeded
from xlmort.data.labels import read_ages
from xlmort.data.numerals import read_numbers
from xlmort.data.pivot import matrix_rows
from xlmort.data.plausible import check_rates
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.data.select_rows import SELECT_CORNER
from xlmort.data.series import Content, SeriesNeeded
from xlmort.data.vocabulary import RATE_KINDS

_SAID = re.compile(r"(?:(cohort|period)[_ ])?(\w+)")
_MEASURES = tuple(each.value for each in Measure if each not in (Measure.UNKNOWN, Measure.RESIDUAL))

_MAY_BE = {("trend", "improvement"), ("deaths", "qx"), ("deaths", "mx"), ("population", "exposure")}  # label, measure
MEASURE_CHOICES = ("qx", "mx", "lx", "cohort_qx", "cohort_lx", "qx per 1000", "improvement", "deaths", "exposure")


@dataclass(frozen=True)
class WantedMeasure:
    name: str
    kinds: tuple[str, ...]


MORTALITY = WantedMeasure("a mortality table", RATE_KINDS)
SCALE = WantedMeasure("an improvement scale", ("improvement",))


def _rows(content: Content) -> Rows:
    return matrix_rows(content) if isinstance(content, Surface) else content


def _kind(header: object) -> str:
    measure = measure_named(header)
    return kind_named(header) if measure is Measure.UNKNOWN else measure.value


def _labels(rows: Rows) -> list[object]:
    """The cells that say what the numbers are: a table's headers, or a matrix's corner."""
    return rows[0][1:] if rows[0][0] in ("Age", "Year", "Cohort", "Policy year") else rows[0][:1]


def is_unlabelled(content: Content) -> bool:
    """Whether it is a table by age or a matrix, with one set of numbers that nothing names."""
    if isinstance(content, Surface):
        return content.measure is Measure.UNKNOWN
    if text_of(content[0][0]).startswith(("cohort_value", "value per")):
        return True
    return content[0][0] == "Age" and len(content[0]) == 2 and not _kind(content[0][1])


def _said(text: str) -> tuple[str, str, int]:
    match = _SAID.fullmatch(without_per(text.casefold()).strip())
    if not match or (kind := _kind(match[2])) not in _MEASURES:
        cure = f'Give one of {", ".join(_MEASURES)}; cohort_qx by year of birth; or such as "qx per 1000".'
        raise HintNeeded(f'cannot be read as the measure "{text[:40]}". {cure}', "measure", _MEASURES)
    return match[1] or "", kind, per_named(text)


def measure_kinds(text: str | None) -> tuple[str, ...]:
    return (_said(text)[1],) if text else ()


def with_measure(content: Content, text: str, caveats: list[str], columns: list[str]) -> Content:
    """The content under the label `text`. Of a table with several columns, the one with that label is kept."""
    (years, kind, per), rows = _said(text), _rows(content)
    if rows[0][0] == SELECT_CORNER and kind in ("qx", "lx"):
        return content
    labels = _labels(rows)
    if len(labels) > 1:
        found = [j for j, label in enumerate(labels, 1) if _kind(label) == kind]
        if len(found) != 1:
            raise SeriesNeeded(f"has several columns. Pick one with --series: {'; '.join(columns)}.", columns)
        rows, labels = [[row[0], row[found[0]]] for row in rows], [labels[found[0] - 1]]
    if _kind(labels[0]) not in ("", kind) and (_kind(labels[0]), kind) not in _MAY_BE:
        raise InputError(f"holds {_kind(labels[0])}, but --measure says {kind}. Pick another series, or leave it out.")
    if per_named(labels[0]) not in (1, per) and per != 1:
        raise InputError(f"is labelled per {per_named(labels[0]):,}, but --measure says {per:,}. Leave the unit out.")
    values = read_numbers([row[1:] for row in rows[1:]], lambda i, _: text_of(rows[i + 1][0]))
    values = values / max(per, per_named(labels[0]))
    if _kind(labels[0]) == "trend":
        values = -np.expm1(-values)
        caveats.append("each trend F is given as the improvement 1 - exp(-F)")
    caveats.append(f"read as {text}")
    header = [rows[0][0], kind] if labels[0] is not rows[0][0] else [kind, *rows[0][1:]]
    by_birth = years == "cohort" or (not years and text_of(labels[0]).startswith("cohort_"))
    if years and header[0] != kind:
        raise InputError(f"has no years, but --measure says {text}. Give {kind}.")
    if by_birth:
        header[0] = f"cohort_{kind}"
        values = without_padding(values, kind == "lx") if kind in RATE_KINDS else values
    cells = np.where(np.isnan(values), "", values.astype(object)).tolist()
    rows = [header, *([row[0], *own] for row, own in zip(rows[1:], cells, strict=True))]
    _check(rows, kind, values)
    return read_surface(rows) if header[0] == kind else rows


def _check(rows: Rows, kind: str, values: Floats) -> None:
    """Refuses numbers that cannot be what the user says."""
    if rows[0][0] in ("Year", "Cohort", "Policy year"):
        return
    if kind in ("qx", "mx"):
        ages = read_ages([row[0] for row in rows[1:]])[0]
        columns = NamedAxis.of([text_of(label) for label in rows[0][1:]])
        check_rates(Surface(values, ages, columns, Measure(kind)), 'For rates per 1,000, say "qx per 1000".')
    if kind == "lx" and (values > np.fmin.accumulate(values)).any():
        raise InputError("has numbers that rise with age, which survivors cannot. Check --measure.")


def as_wanted(content: Content, wanted: WantedMeasure, columns: list[str]) -> Content:
    """The content, if it is what is wanted; of a scale with other columns beside it, just the scale."""
    rows = _rows(content)
    kinds = ["qx"] if rows[0][0] == SELECT_CORNER else [_kind(label) for label in _labels(rows)]
    fitting = [j for j, kind in enumerate(kinds, 1) if kind in wanted.kinds]
    repeats = len({kinds[j - 1] for j in fitting}) < len(fitting)
    if fitting and not repeats and rows[0][0] not in ("Year", "Cohort", "Policy year"):
        if kinds == ["lx"] and rows[0][0] == "lx" and is_matrix(rows):
            cure = "If its years are years of birth, give --measure cohort_lx; if not, use CONVERT_RATES."
            raise HintNeeded(f"holds survivors by year. {cure}", "measure", ("cohort_lx",))
        return [[row[0], row[fitting[0]]] for row in rows] if wanted is SCALE and len(kinds) > 1 else content
    if len(kinds) > 1 and columns and (repeats or not all(kinds)):
        raise SeriesNeeded(f"has several columns. Pick one with --series: {'; '.join(columns)}.", columns)
    if kinds == [""] or (kinds == ["trend"] and wanted is SCALE):
        choices = (*wanted.kinds, *(("cohort_qx", "cohort_lx") if wanted is MORTALITY and is_matrix(rows) else ()))
        cure = f"Give --measure {' or '.join(choices)}."
        raise HintNeeded(f"does not say that it holds {wanted.name}. {cure}", "measure", choices)
    raise InputError(f"holds {', '.join(filter(None, kinds))}, not {wanted.name}. Check which file is which.")
