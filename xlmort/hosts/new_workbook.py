"""`xlmort new`: a template laid out on some data, written for a host, with every value calculated."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, suggest
from xlmort.core.model_warnings import collected
from xlmort.core.progress import doing
from xlmort.core.surface import Measure, Sex, Surface
from xlmort.data.files import FileHints, list_series, read_file
from xlmort.hosts.headless.calculation import Fault, calculate
from xlmort.hosts.headless.headlines import headline_lines, verdict_lines
from xlmort.workbooks.book import Book
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.own_files import GivenFile
from xlmort.workbooks.plan import Plan
from xlmort.workbooks.template_data import Population, sample, template_data
from xlmort.workbooks.templates import NAMES, lay_out, template
from xlmort.workbooks.writer import planned_package
from xlmort.xlsx.package import Package


@dataclass(frozen=True)
class Files:
    """Deaths with exposures, or rates, or none of them for the sample. `series` names one for each population.

    `own` has the template's other files, by flag.
    """

    deaths: Path | None = None
    exposures: Path | None = None
    rates: Path | None = None
    series: Sequence[str] = ()
    own: Mapping[str, GivenFile] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)  # about the population's files


@dataclass(frozen=True)
class NewWorkbook:
    """`warnings` are those of reading the files."""

    book: Book
    package: Package
    faults: list[Fault]
    warnings: Sequence[str] = ()

    def summary(self) -> list[str]:
        """The front sheet as lines to print, with the data and what was chosen for the user."""
        book, data = self.book, self.book.data
        lines = [f"Data: {source}" for source in (*(each.source for each in data.populations), *book.sources)]
        lines += [f"Window: ages {data.ages}, years {data.years}"] if data.populations else []
        if data.left_out:
            lines.append(
                f"Note: the window stops before {data.left_out}, as the data ends in the pandemic and a trend is "
                f"set by its last year. To fit those too, add --years {data.years.first}-{data.left_out.last}."
            )
        shown = [line for line in book.inputs if line.name in ("interest", "valuation_year") and line.value]
        names = [line.name for line in shown + book.on_front(book.results) if line.name]
        lines += headline_lines(self.package, {name: self.package.locate(name) for name in names})
        return lines + [f"Note: {note}" for note in book.notes] + verdict_lines(self.package, self.warnings)


def calculated(plan: Plan, host: Host = Host.EXCEL) -> tuple[Package, list[Fault]]:
    """Any plan as a file with its values, and its cells in error."""
    package = planned_package(plan, host)
    return package, calculate(package)


def _read(path: Path, series: str | None, measure: Measure, files: Files) -> tuple[Surface, str, str]:
    imported = read_file(path, series, measure, FileHints(**files.hints))
    assert isinstance(imported.content, Surface)
    return imported.content, imported.series or path.stem, imported.source


def _population(files: Files, series: str | None) -> Population:
    if files.deaths and files.exposures:
        deaths, name, source = _read(files.deaths, series, Measure.DEATHS, files)
        exposures, _, other = _read(files.exposures, series, Measure.EXPOSURE, files)
        return Population.counted(name, f"{source.rstrip('.')}. {other.rstrip('.')}.", deaths, exposures)
    if files.rates:
        rates, name, source = _read(files.rates, series, Measure.MX, files)
        return Population(name, source, rates)
    if (series or Sex.MALE).casefold() not in list(Sex):
        raise InputError(f'the sample has no series "{series}". {suggest(series or "", Sex)}')
    return sample(Sex((series or Sex.MALE).casefold()))


def populations_in(files: Files, count: int) -> tuple[Population, ...]:
    if not count:
        return ()
    if (files.deaths is None) != (files.exposures is None) or (files.rates and files.deaths):
        raise InputError("give --deaths with --exposures, or --rates alone.")
    series: Sequence[str | None] = files.series or [None]
    if count == 2 and not files.series:
        path = files.deaths or files.rates
        offered = [name.casefold() for name in list_series(path, FileHints(**files.hints))] if path else list(Sex)
        series = ["Male", "Female"] if {"male", "female"} <= set(offered) else series
    if len(series) != count or len({str(name).casefold() for name in series}) != count:
        wanted = "one series" if count == 1 else f"{count} different series: give --series {count} times"
        raise InputError(f"this template takes {wanted}. xlmort import lists the series of a file.")
    return tuple(_population(files, name) for name in series)


def _partner(files: Files, population: Population) -> Population | None:
    """The other sex, if the same files have it."""
    other = {"male": "Female", "female": "Male"}.get(population.name.casefold())
    path = files.deaths or files.rates
    try:
        offered = other and (
            not path or other.casefold() in map(str.casefold, list_series(path, FileHints(**files.hints)))
        )
        return _population(files, other) if offered else None
    except InputError:
        return None


def _check_flags(name: str, files: Files, settings: Mapping[str, str]) -> None:
    chosen = template(name)
    taken = [*(each.flag for each in chosen.files), *chosen.settings]
    for flag in (*files.own, *settings):
        if flag not in taken:
            others = [
                other
                for other in NAMES
                if flag in (*(f.flag for f in template(other).files), *template(other).settings)
            ]
            cure = f"It is for --template {' or '.join(others)}." if others else "Leave it out."
            raise InputError(f"the {name} template does not take --{flag}. {cure}")
    for each in chosen.files:
        if each.flag in files.own and each.needs and each.needs not in files.own:
            raise InputError(f"--{each.flag} goes with --{each.needs}. Give both.")


def population_count(name: str, own: Collection[str]) -> int:
    """How many populations a template reads, given these of its own files."""
    chosen = template(name)
    return 0 if any(each.replaces_population and each.flag in own for each in chosen.files) else chosen.populations


def new_workbook(
    name: str = "pricing",
    files: Files = Files(),
    ages: Window | None = None,
    years: Window | None = None,
    host: Host = Host.EXCEL,
    settings: Mapping[str, str] | None = None,
) -> NewWorkbook:
    """`settings` are further flags of `xlmort new`, such as {"valuation-year": "2027"}."""
    _check_flags(name, files, settings or {})
    count = population_count(name, files.own)
    if not count and any((files.deaths, files.exposures, files.rates, files.series, ages, years)):
        raise InputError(
            "this workbook fits no population. Leave out --deaths, --exposures, --rates, --ages and --years."
        )
    with collected() as warnings:
        data = template_data(populations_in(files, count), ages, years)
        partner = _partner(files, data.population) if count and template(name).values_spouses else None
        book = lay_out(name, replace(data, partner=partner, files=files.own, settings=settings or {}))
    doing("Writing the workbook")
    return NewWorkbook(book, *calculated(book.plan, host), list(warnings))
