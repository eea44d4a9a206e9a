"""What every template shares: a front sheet of inputs, results and checks; the data sheets; and the audit sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from xlmort.core.surface import Surface
from xlmort.data.ranges import matrix_rows
from xlmort.functions.layouts.models.sections import NONE
from xlmort.workbooks import look
from xlmort.workbooks.plan import Block, Chart, Formula, Plan, Shading, Sheet, Validation, Value
from xlmort.workbooks.template_data import Population, TemplateData
from xlmort.xlsx.addresses import Area, text_literal

AGE_ROOM = 132  # rows for a header and the ages 0 to 130
YEAR_ROOM = 301  # columns for the labels and 300 years
MATRIX_ROOM = (AGE_ROOM, YEAR_ROOM)


@dataclass(frozen=True)
class Line:
    """A labelled cell of the front sheet."""

    name: str | None
    label: str
    value: Value
    number_format: str = look.GENERAL
    note: str = ""
    validation: Validation | None = None
    lines: int = 1  # of text, on the audit sheet


@dataclass(frozen=True)
class DataBlocks:
    """A population's ranges. `arguments` is the text for a fit's `data, exposures`."""

    rates: Block
    deaths: Block | None = None
    exposures: Block | None = None

    @property
    def arguments(self) -> str:
        return f"{self.deaths}, {self.exposures}" if self.deaths else f"{self.rates}, "


@dataclass
class Book:
    """A template being laid out. `purpose` says what it answers and what to change, in two or three sentences."""

    title: str
    purpose: str
    data: TemplateData
    plan: Plan = field(default_factory=Plan)
    inputs: list[Line] = field(default_factory=list)
    results: list[Line] = field(default_factory=list)
    checks: list[Line] = field(default_factory=list)
    warnings: list[Line] = field(default_factory=list)
    fits: list[tuple[str, Block]] = field(default_factory=list)
    pasted: list[Block] = field(default_factory=list)
    front_charts: list[Chart] = field(default_factory=list)  # up to two, beside the inputs

    def input(
        self,
        name: str,
        label: str,
        value: Value,
        note: str = "",
        number_format: str = look.GENERAL,
        validation: Validation | None = None,
    ) -> None:
        """A named input on the front sheet. The audit sheet lists it; call a seed `seed`."""
        self.inputs.append(Line(name, label, value, number_format, note, validation))

    def window_inputs(self) -> None:
        """The inputs `fit_ages` and `fit_years`."""
        self.input("fit_ages", "Ages to fit", str(self.data.ages), "First and last, such as 60 to 89.", look.AS_TYPED)
        self.input(
            "fit_years", "Years to fit", str(self.data.years), "The trend comes from these years.", look.AS_TYPED
        )

    def exclusion_input(self, note: str = "To leave out shocks, such as 1918 2020-2021. Blank for none.") -> None:
        """The input `excluded_years`."""
        self.input("excluded_years", "Years given no weight", None, note, look.AS_TYPED)

    def interest_input(self) -> None:
        """The input `interest`."""
        self.input(
            "interest", "Interest rate", 0.03, "Effective, a year.", look.PERCENT, Validation(low=-0.25, high=0.25)
        )

    def result(self, name: str, label: str, formula: str, number_format: str = look.FACTOR, note: str = "") -> None:
        """A named headline result, which `xlmort new` prints."""
        self.results.append(Line(name, label, Formula(formula), number_format, note))

    def check(self, label: str, holds: str, cure: str, caution: bool = False) -> None:
        """`holds` is a condition, without an =. Otherwise the check turns red, or amber if it is only a `caution`."""
        failed = text_literal(f"{'Note' if caution else 'Failed'}: {cure}")
        formula = f'=IFERROR(IF({holds}, "OK", {failed}), "Failed: it cannot be calculated.")'
        self.checks.append(Line(None, label, Formula(formula)))

    def warning(self, label: str, formula: str, lines: int = 4) -> None:
        """A formula for the audit sheet that gives a warning's text, or "" or "none"."""
        self.warnings.append(Line(None, label, Formula(formula), lines=lines))

    def audit_fit(self, label: str, fit: Block) -> None:
        """List a fit's settings and warnings on the audit sheet."""
        self.fits.append((label, fit))
        self.fit_warnings(label, fit)

    def fit_warnings(self, label: str, fit: Block) -> None:
        """For a fit on a sheet of its own, whose cell for warnings is narrow: flag them above it, and list them."""
        warnings = fit.lookup("warnings")
        self.warning(label, f"={warnings}")
        notice = text_literal("Note: this fit has warnings. Read them in full on the Audit sheet.")
        sheet = next(sheet for sheet in self.plan.sheets if sheet.name == fit.area.sheet)
        flag = sheet.put("A3", Formula(f'=IFERROR(IF({warnings}="{NONE}", "", {notice}), "")'))
        sheet.shadings.append((flag.part(width=4), Shading.CHECK))

    def data_sheets(self, population: Population | None = None, suffix: str = "") -> DataBlocks:
        """Sheets to paste over, and the rates. Their names are `deaths`, `exposures` and `rates`, plus `suffix`."""
        population = population or self.data.population
        tab = suffix.replace("_", " ")
        whose = f": {population.name}" if suffix else ""
        if population.deaths is None or population.exposures is None:
            title = f"Central death rates (mx){whose}"
            return DataBlocks(self._pasted(f"Rates{tab}", title, population.rates, f"rates{suffix}", look.RATE))
        deaths = self._pasted(f"Deaths{tab}", f"Deaths{whose}", population.deaths, f"deaths{suffix}", look.COUNT)
        exposures = self._pasted(
            f"Exposures{tab}",
            f"Exposures (person-years){whose}",
            population.exposures,
            f"exposures{suffix}",
            look.COUNT,
        )
        rates = self.matrix_sheet(
            f"Rates{tab}",
            f"Observed central death rates (mx){whose}",
            "Deaths divided by exposures. Darker is higher; a blank has no exposure.",
            f"=DEATH_RATES({deaths}, {exposures})",
            f"rates{suffix}",
            room=(deaths.area.height, deaths.area.width),
        )
        return DataBlocks(rates, deaths, exposures)

    def matrix_sheet(
        self,
        tab: str,
        title: str,
        note: str,
        formula: str,
        name: str,
        number_format: str = look.RATE,
        shading: Shading | None = Shading.HEAT,
        room: tuple[int, int] = MATRIX_ROOM,
    ) -> Block:
        """A sheet that holds one matrix, as a heat map."""
        return _matrix(self.plan.sheet(tab, title, note), Formula(formula), name, number_format, shading, room)

    def _pasted(self, tab: str, title: str, surface: Surface, name: str, number_format: str) -> Block:
        note = "To use other data, clear the table and paste at A4: ages down and years across, with their labels."
        sheet = self.plan.sheet(tab, title, note)
        shading = Shading.HEAT if number_format == look.RATE else None
        self.pasted.append(_matrix(sheet, matrix_rows(surface), name, number_format, shading, MATRIX_ROOM))
        return self.pasted[-1]


def _matrix(
    sheet: Sheet,
    content: Formula | list[list[Value]],
    name: str,
    number_format: str,
    shading: Shading | None,
    room: tuple[int, int],
) -> Block:
    block = sheet.block("A4", content, room, name, (look.GENERAL, number_format))
    sheet.freeze = "B5"
    if shading:
        sheet.shadings.append((block.body, shading))
    return block


def status_of(cells: Area | Block) -> Formula:
    """OK, or the message of the first error among the cells."""
    return Formula(f'=IF(SUMPRODUCT(--ISERROR({cells}))=0, "OK", "Failed: "&XLMORT_ERROR({cells}))')


def beyond(area: Area) -> Sequence[Area]:
    """The row under an area and the column beside it."""
    return area.part(down=area.height, height=1), area.part(across=area.width, width=1)


@dataclass(frozen=True)
class Template:
    """Each module of workbooks.templates named in NAMES has one, as `TEMPLATE`."""

    lay_out: Callable[[TemplateData], Book]
    populations: int = 1
    needs_exposures: bool = False
