"""Telling what a selection holds, and the steps from there to rates that can be priced."""

from dataclasses import dataclass

from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.ranges import read_surface
from xlmort.functions.layouts.matrix import RateOptions
from xlmort.functions.layouts.mortality import read_mortality
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.actions.pages import Live, NewSheets, call
from xlmort.workbooks.plan import Value


def is_fit(selected: Selected) -> bool:
    headers = {header.casefold().split(":")[0] for header in selected.headers}
    return {"age", "year", "ax"} <= headers or {"age", "year", "alpha", "kappa"} <= headers


def a_fit(selected: Selected) -> Selected:
    if not is_fit(selected):
        raise InputError(f"{selected.address} is not a parameter sheet. Use Fit model first.")
    return selected.from_header()


def population_option(dialogue: Dialogue, fit: Selected) -> str | None:
    """Where a fit has several populations, the option that names the one wanted."""
    names = list(dict.fromkeys(header.partition(":")[2] for header in fit.headers if ":" in header))
    return f"population={dialogue.choice('Which population?', names)}" if names else None


def matrix_in(selected: Selected) -> Surface:
    with about(selected.address):
        return read_surface(selected.rows)


@dataclass(frozen=True)
class SelectedData:
    """Deaths with their exposures, or rates alone."""

    data: Live
    exposures: Live | None
    surface: Surface
    source: str


def experience(dialogue: Dialogue) -> SelectedData:
    """From a selection of deaths, exposures or rates. The user points at the partner of deaths or exposures."""

    def read(selected: Selected) -> tuple[Selected, Surface]:
        return selected, matrix_in(selected)

    def holding(measure: Measure, noun: str) -> tuple[Selected, Surface]:
        def accept(selected: Selected) -> tuple[Selected, Surface]:
            surface = matrix_in(selected)
            if selected.area == first.area or surface.measure not in (measure, Measure.UNKNOWN):
                raise InputError(f"{selected.address} does not hold {noun}.")
            return selected, surface

        return dialogue.range(f"Click in the {noun} that go with {first.address}.", accept, measure.value)

    first, surface = dialogue.selected("Click in a matrix of deaths or of death rates.", read)
    data, exposures = first, None
    if surface.measure is Measure.EXPOSURE:
        (data, surface), exposures = holding(Measure.DEATHS, "deaths"), first
    elif surface.measure is Measure.DEATHS or (
        surface.measure is Measure.UNKNOWN and dialogue.confirm(f"Does {first.address} hold deaths? If not, rates.")
    ):
        exposures = holding(Measure.EXPOSURE, "exposures")[0]
    source = f"{data.address} and {exposures.address}" if exposures else data.address
    return SelectedData(Live.of(data), Live.of(exposures) if exposures else None, surface, source)


@dataclass(frozen=True)
class PriceableRates:
    """Mortality that reaches the end of life. `year` is the calendar year to read it in, where it has years."""

    live: Live
    year: int | None
    projected: bool
    source: str


def complete_rates(dialogue: Dialogue, sheets: NewSheets) -> PriceableRates:
    """The selected mortality. A fit is projected, and a table that stops short is closed, each on a new sheet."""

    def accept(selected: Selected) -> Selected:
        if not is_fit(selected):
            with about(selected.address):
                read_mortality(selected.rows, RateOptions())
        return selected

    selected = dialogue.selected("Click in a table or matrix of death rates, or in a fit.", accept)
    live, source = Live.of(selected), selected.address
    year: Value = None
    if is_fit(selected):
        live = call("PROJECT_RATES", fit=live, options=population_option(dialogue, selected))
        live = sheets.rates("Projected rates", f"The central projection of the fit in {source}.", live)
        year, source = read_surface(live.value).years.first, f"the projection of {source}"
    elif isinstance(table := read_mortality(selected.rows, RateOptions()), Surface):
        year = _calendar_year(dialogue, table)
    try:
        call("LIFE_TABLE", mortality=live, year=year)
    except InputError as error:
        if "CLOSE_TABLE" not in str(error):
            raise
        live = closed(sheets, live, source)
        source += ", closed by Kannisto's law"
    return PriceableRates(live, year if isinstance(year, int) else None, is_fit(selected), source)


def closed(sheets: NewSheets, rates: Live, source: str, spare_years: int = 0) -> Live:
    note = f"The rates of {source}, carried to age 120 by Kannisto's law."
    return sheets.rates("Closed rates", note, call("CLOSE_TABLE", mortality=rates), spare_years)


def _calendar_year(dialogue: Dialogue, matrix: Surface) -> int:
    years = matrix.years

    def accept(answer: str) -> int:
        if not (answer.isascii() and answer.isdigit() and len(answer) == 4) or years.locate(int(answer)) < 0:
            raise InputError(f'"{answer[:40]}" is not one of the years {years}.')
        return int(answer)

    if len(years) == 1:
        return years.first
    nearest = min(max(dialogue.this_year, years.first), years.last)
    return dialogue.text(f"Which calendar year? The rates cover {years}.", nearest, accept)
