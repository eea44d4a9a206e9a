"""One series read from a file, and its CSV."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from xlmort.core.choices import choice_of
from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import collected
from xlmort.core.surface import Measure, Origin, Surface
from xlmort.data.cells import Rows
from xlmort.data.files.measures import (
    MORTALITY,
    SCALE,
    WantedMeasure,
    as_wanted,
    is_unlabelled,
    measure_kinds,
    with_measure,
)
from xlmort.data.files.source import FileSource
from xlmort.data.headers import kind_named, measure_named, per_named
from xlmort.data.hints import FileHints, HintNeeded
from xlmort.data.mid_year import mid_year_exposures
from xlmort.data.pivot import matrix_rows
from xlmort.data.plausible import check_not_negative, check_rates
from xlmort.data.ranges import read_surface
from xlmort.data.series import Content, FileSeries, SeriesNeeded, choices, choose
from xlmort.data.titles import origin_of
from xlmort.data.vocabulary import RATE_KINDS

_PICK = "Pick one with --series"
_IN_WORDS = {Measure.MX: "central death rates", Measure.EXPOSURE: "exposures"}


@dataclass(frozen=True)
class Imported:
    """`source` is one line that says what was read, with any caveats. `series` is "" where the file has just one."""

    content: Content
    source: str
    series: str
    warnings: tuple[str, ...] = ()  # which `source` has too

    @property
    def rows(self) -> Rows:
        """The content in a layout that the worksheet functions accept."""
        return matrix_rows(self.content) if isinstance(self.content, Surface) else self.content


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except SeriesNeeded as error:
        raise SeriesNeeded(_printable(f"{path.name or path} {error}"), error.series) from None
    except HintNeeded as error:
        raise HintNeeded(_printable(f"{path.name or path} {error}"), error.hint, error.choices) from None
    except InputError as error:
        raise InputError(_printable(f"{path.name or path} {error}")) from None


def _printable(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _opened(path: Path, hints: FileHints) -> FileSource:
    from xlmort.data.files.detect import open_source  # with every format's reader, which the sample does not need

    return open_source(path, hints)


def list_series(path: str | PathLike[str], hints: FileHints = FileHints()) -> list[str]:
    """The names that `series` takes; empty where the file has just one."""
    with _naming(Path(path)):
        series = _opened(Path(path), hints).series
    is_life_table = any(each.is_column and kind_named(each.parts[-1]) in RATE_KINDS for each in series)
    return choices([each for each in series if each.listed or not is_life_table])


def read_file(
    path: str | PathLike[str], series: str | None = None, measure: Measure | None = None, hints: FileHints = FileHints()
) -> Imported:
    """Detect a file's format and read one series. With `measure`, the content is a Surface of that, or a refusal."""
    with about("measure"):
        measure = None if measure is None else choice_of(Measure, measure)
    return _read(Path(path), series, hints, measure)


def read_matrix(
    path: str | PathLike[str], series: str | None, measure: Measure, hints: FileHints = FileHints()
) -> Surface:
    """A file's deaths, exposures or central rates, by age and calendar year."""
    content = read_file(path, series, measure, hints).content
    assert isinstance(content, Surface)
    return content


def read_table(path: str | PathLike[str], series: str | None = None, hints: FileHints = FileHints()) -> Imported:
    """A file's mortality table, in a layout that every pricing function takes, or a refusal."""
    return _read(Path(path), series, hints, wanted=MORTALITY)


def read_scale(path: str | PathLike[str], series: str | None = None, hints: FileHints = FileHints()) -> Imported:
    """A file's improvement rates, by age or by age and year, or a refusal."""
    return _read(Path(path), series, hints, wanted=SCALE)


def _read(
    file: Path,
    series: str | None,
    hints: FileHints,
    measure: Measure | None = None,
    wanted: WantedMeasure | None = None,
) -> Imported:
    caveats: list[str] = []
    with _naming(file), collected() as doubts:
        source = _opened(file, hints)
        if measure is None:
            chosen = _choose_kind(source.series, series, wanted.kinds if wanted else measure_kinds(hints.measure))
        else:
            chosen = _choose_matrix(source, series, measure)
        content = chosen.read(caveats)
        if hints.measure:
            content = with_measure(content, hints.measure, caveats, _columns_of(chosen, source.series))
        if measure is not None:
            content = _as_measure(content, source, measure, caveats)
        elif wanted:
            content = as_wanted(content, wanted, _columns_of(chosen, source.series))
        elif is_unlabelled(content):
            caveats.append("it does not say what its numbers are, which --measure can")
    if isinstance(content, Surface):
        said = origin_of(source.description, chosen.parts + chosen.tags)
        own = content.origin
        content = replace(content, origin=Origin(own.country or said.country, own.sex or said.sex, own.by_birth))
    facts = [source.description[:300], chosen.name and f"series {chosen.name}", *caveats, *doubts]
    line = "; ".join(filter(None, facts))
    return Imported(content, _printable(f"{file.name}: {line}" if line else file.name), chosen.name, tuple(doubts))


def _columns_of(table: FileSeries, series: list[FileSeries]) -> list[str]:
    return [each.name for each in series if each.is_column and each.parts[:-1] == table.parts]


def _choose_kind(series: list[FileSeries], named: str | None, kinds: tuple[str, ...]) -> FileSeries:
    """Among series that differ in their measure, a name need only settle those of the first of `kinds` there is."""
    try:
        return choose(series, named, _PICK)
    except SeriesNeeded:
        fitting = next(filter(None, ([each for each in series if each.measure == kind] for kind in kinds)), None)
        if fitting is None or any(
            each.listed and each.measure in (None, Measure.UNKNOWN) and not kind_named(each.parts[-1])
            for each in series
        ):
            raise
        return choose(fitting, named, _PICK)


def _serves(held: Measure | None, wanted: Measure) -> bool:
    return held in (wanted, Measure.UNKNOWN) or (held, wanted) == (Measure.POPULATION, Measure.EXPOSURE)


def _choose_matrix(source: FileSource, series: str | None, measure: Measure) -> FileSeries:
    fitting = [each for each in source.series if _serves(each.measure, measure)]
    if not fitting:
        held = dict.fromkeys(each.measure.value for each in source.series if each.measure)
        raise InputError(_not_held(", ".join(held) or "a table", measure))
    if not series:
        fitting = [each for each in fitting if each.measure is not Measure.UNKNOWN] or fitting
        whole = [each for each in fitting if [*map(measure_named, each.parts)] == [each.measure]]  # as of all causes
        fitting = whole or fitting
    # The series may be meant for the other file of a pair; that is harmless only where this file names none.
    anonymous = len(fitting) == 1 and not (fitting[0].parts or fitting[0].tags)
    return choose(fitting, None if anonymous else series, _PICK)


def _not_held(held: str, measure: Measure) -> str:
    return f"holds {held}, not {_IN_WORDS.get(measure, measure.value)} by age and year. Check which file is which."


def _as_measure(content: Content, source: FileSource, measure: Measure, caveats: list[str]) -> Surface:
    if not isinstance(content, Surface):
        if str(content[0][0]).startswith("cohort_"):
            raise InputError("is by year of birth, and a model needs calendar years. Give the period file.")
        if per_named(content[0][0]) == 1:
            raise InputError(_not_held("a table", measure))
        content = read_surface(content)
    if not _serves(content.measure, measure):
        raise InputError(_not_held(content.measure.value, measure))
    check_not_negative(content)
    if content.measure is Measure.POPULATION and measure is Measure.EXPOSURE and source.first_of_january:
        caveats.append("exposures are the means of consecutive counts")
        return mid_year_exposures(content)
    surface = content.with_values(content.values, measure)
    if measure is Measure.MX:
        check_rates(surface, cure='For rates per 1,000, head them "mx per 1000". Give deaths beside exposures.')
    return surface


def _csv_cell(cell: object) -> object:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"  # or a spreadsheet would run it as a formula
    return cell


def to_csv(imported: Imported) -> str:
    """With commas, decimal points, and nothing for a missing value."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*map(_csv_cell, row)] for row in imported.rows)
    return text.getvalue()
