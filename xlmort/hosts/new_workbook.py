"""`xlmort new`: a template laid out on some data, written for a host, with every value calculated."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, suggest
from xlmort.core.surface import Measure, Sex, Surface
from xlmort.data.cells import text_of
from xlmort.data.files import list_series, read_file
from xlmort.hosts.headless.calculation import Fault, calculate
from xlmort.workbooks.book import Book, Line
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Plan
from xlmort.workbooks.template_data import Population, sample, template_data
from xlmort.workbooks.templates import lay_out, template
from xlmort.workbooks.writer import write_plan
from xlmort.xlsx.package import Package


@dataclass(frozen=True)
class Files:
    """Deaths with exposures, or rates, or none of them for the sample. `series` names one for each population."""

    deaths: Path | None = None
    exposures: Path | None = None
    rates: Path | None = None
    series: Sequence[str] = ()


@dataclass(frozen=True)
class NewWorkbook:
    book: Book
    package: Package
    faults: list[Fault]

    def summary(self) -> list[str]:
        """The data, the window, the headline results, the checks and the warnings, as lines to print."""
        data = self.book.data
        lines = [f"Data: {population.source}" for population in data.populations]
        lines.append(f"Window: ages {data.ages}, years {data.years}")
        shown = [line for line in self.book.inputs if line.name in ("interest", "valuation_year")] + self.book.results
        width = max(len(line.label) for line in shown)
        lines += [f"  {line.label:<{width}}  {self._shown(line)}" for line in shown]
        front = self.package.sheets["Summary"]
        outcomes = {front.value(row, 1): text_of(front.value(row, 2)) for row, column in front.cells if column == 1}
        unmet = [f"{c.label}. {outcomes[c.label]}" for c in self.book.checks if outcomes[c.label] != "OK"]
        lines += [f"Check: {line}" for line in unmet] or ["Checks: all OK"]
        return lines + [f"Warning: {text}" for text in self._warnings()]

    def _warnings(self) -> list[str]:
        area = self.package.locate("audit_warnings")
        texts = [text_of(cell) for (cell,) in self.package.sheets[area.sheet].values(area)]
        return [text for text in dict.fromkeys(texts) if text not in ("none", "not calculated")]

    def _shown(self, line: Line) -> str:
        value = self.package.named_value(line.name or "")
        if not isinstance(value, float) or "0" not in line.number_format:
            return text_of(value)
        decimals = line.number_format.split(";")[0].partition(".")[2].count("0")
        return f"{value:{',' * (',' in line.number_format)}.{decimals}{'%' if '%' in line.number_format else 'f'}}"


def calculated(plan: Plan, host: Host = Host.EXCEL) -> tuple[Package, list[Fault]]:
    """Any plan as a file with its values, and its cells in error."""
    package = Package(write_plan(plan, host))
    return package, calculate(package)


def _read(path: Path, series: str | None, measure: Measure) -> tuple[Surface, str, str]:
    imported = read_file(path, series, measure)
    assert isinstance(imported.content, Surface)
    return imported.content, imported.series or path.stem, imported.source


def _population(files: Files, series: str | None) -> Population:
    if files.deaths and files.exposures:
        deaths, name, source = _read(files.deaths, series, Measure.DEATHS)
        exposures, _, other = _read(files.exposures, series, Measure.EXPOSURE)
        return Population.counted(name, f"{source.rstrip('.')}. {other.rstrip('.')}.", deaths, exposures)
    if files.rates:
        rates, name, source = _read(files.rates, series, Measure.MX)
        return Population(name, source, rates)
    if (series or Sex.MALE).casefold() not in list(Sex):
        raise InputError(f'the sample has no series "{series}". {suggest(series or "", Sex)}')
    return sample(Sex((series or Sex.MALE).casefold()))


def populations_in(files: Files, count: int) -> tuple[Population, ...]:
    if (files.deaths is None) != (files.exposures is None) or (files.rates and files.deaths):
        raise InputError("give --deaths with --exposures, or --rates alone.")
    series: Sequence[str | None] = files.series or [None]
    if count == 2 and not files.series:
        path = files.deaths or files.rates
        offered = [name.casefold() for name in list_series(path)] if path else list(Sex)
        series = ["Male", "Female"] if {"male", "female"} <= set(offered) else series
    if len(series) != count or len({str(name).casefold() for name in series}) != count:
        wanted = "one series" if count == 1 else f"{count} different series: give --series {count} times"
        raise InputError(f"this template takes {wanted}. xlmort import lists the series of a file.")
    return tuple(_population(files, name) for name in series)


def new_workbook(
    name: str = "pricing",
    files: Files = Files(),
    ages: Window | None = None,
    years: Window | None = None,
    host: Host = Host.EXCEL,
) -> NewWorkbook:
    book = lay_out(name, template_data(populations_in(files, template(name).populations), ages, years))
    return NewWorkbook(book, *calculated(book.plan, host))
