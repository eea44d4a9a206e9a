"""What every template shares: its inputs, results and checks, and the data sheets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum

from xlmort.core.surface import Surface
from xlmort.data.ranges import matrix_rows
from xlmort.functions.layouts.models.sections import NONE
from xlmort.workbooks import look
from xlmort.workbooks.own_files import OwnFile
from xlmort.workbooks.plan import Block, Chart, Formula, Plan, Shading, Sheet, Validation, Value, operand
from xlmort.workbooks.template_data import Population, TemplateData
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area, text_literal

AGE_ROOM = 132  # rows for a header and the ages 0 to 130
YEAR_ROOM = 301  # columns for the labels and 300 years
MATRIX_ROOM = (AGE_ROOM, YEAR_ROOM)
MOST_ON_FRONT = 8
_LONG_ROOM = (33_400, 6)  # an HMD file of 300 years; split at its spaces, it has an empty first column
_HMD_SERIES = ("Male", "Female", "Total")


class Group(Enum):
    """The groups of the Inputs sheet, in order."""

    PRODUCT = "Product"
    ECONOMIC = "Economic"
    MORTALITY = "Mortality"
    ADVANCED = "Advanced"


@dataclass(frozen=True)
class Line:
    """A labelled cell. `options` are the names by which a function's warning may call an input."""

    name: str | None
    label: str
    value: Value
    number_format: str = look.GENERAL
    note: str = ""
    validation: Validation | None = None
    group: Group = Group.ADVANCED
    options: Sequence[str] = ()


@dataclass(frozen=True)
class Check:
    """`holds` is a condition, without an =. `cure` reads on from "No: "."""

    label: str
    holds: str
    cure: str
    caution: bool = False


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
    """A template being laid out.

    `title` is a few words, and `subject` follows it: by default the population and the valuation year. `purpose` says
    what the workbook answers, on the Contents sheet. `front` names the inputs and the results of the front sheet, and
    `reports` the sheets that are for reading. Text with {cells} in it is live: see `wording.worded`.
    """

    title: str
    purpose: str
    data: TemplateData
    subject: str = ""
    front: Sequence[str] = ()
    reports: Sequence[str] = ()
    plan: Plan = field(default_factory=Plan)
    inputs: list[Line] = field(default_factory=list)
    results: list[Line] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    warnings: list[Line] = field(default_factory=list)
    fits: list[tuple[str, Block]] = field(default_factory=list)
    pasted: list[Block] = field(default_factory=list)
    long_tables: dict[str, Area] = field(default_factory=dict)  # where a pasted block may be a long table, by name
    steps: list[Line] = field(default_factory=list)
    # What a cell's or a sheet's warnings are about, where that is not the headline result: a rival model, say.
    side_issues: dict[Area | str, str] = field(default_factory=dict)
    # Those subjects on which no result depends. Their warnings are shown, and leave `checks` green.
    asides: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)  # for `xlmort new` to print
    sources: list[str] = field(default_factory=list)  # of data other than the populations'
    front_charts: list[Chart] = field(default_factory=list)  # the first two are shown

    def on_front(self, lines: Sequence[Line]) -> list[Line]:
        """Those of the inputs, or of the results, that stand on the front sheet: if none is named, the first."""
        chosen = [line for name in self.front for line in lines if line.name == name]
        if len(chosen) > MOST_ON_FRONT:
            raise ValueError(f"the front sheet has room for {MOST_ON_FRONT} inputs and as many results")
        return chosen or list(lines[:MOST_ON_FRONT])

    def input(
        self,
        name: str,
        label: str,
        value: Value,
        note: str = "",
        number_format: str = look.GENERAL,
        validation: Validation | None = None,
        group: Group = Group.ADVANCED,
        options: Sequence[str] = (),
    ) -> None:
        """A named input. The audit sheet lists it; call a seed `seed`."""
        self.inputs.append(Line(name, label, value, number_format, note, validation, group, options))

    def window_inputs(self) -> None:
        """The inputs `fit_ages` and `fit_years`."""
        for axis, window, note in (
            ("ages", self.data.ages, "First and last, such as 60 to 89."),
            ("years", self.data.years, f"The trend comes from these years. {self.data.why_cut}".strip()),
        ):
            label = f"{axis.capitalize()} to fit"
            self.input(f"fit_{axis}", label, str(window), note, look.AS_TYPED, None, Group.MORTALITY, [axis])

    def exclusion_input(self, note: str = "To leave out shocks, such as 1918 2020-2021. Blank for none.") -> None:
        """The input `excluded_years`."""
        label = "Years given no weight"
        self.input("excluded_years", label, None, note, look.AS_TYPED, None, Group.MORTALITY, ["exclude"])

    def interest_input(self) -> None:
        """The input `interest`."""
        bounds = Validation(low=-0.25, high=0.25)
        self.input("interest", "Interest rate", 0.03, "Effective, a year.", look.PERCENT, bounds, Group.ECONOMIC)

    def pension_input(self) -> None:
        """The input `pension_amount`, which turns an annuity into money."""
        note = "In any currency. It is paid in advance."
        self.input("pension_amount", "Pension a year", 10_000, note, look.COUNT, Validation(low=1), Group.PRODUCT)

    def valuation_year_input(self, note: str = "The year in which each life has its age.") -> None:
        """The input `valuation_year`."""
        year, bounds = self.data.first_valued_year, Validation(low=1500, high=2600, whole=True)
        self.input("valuation_year", "Valuation year", year, note, look.WHOLE, bounds, Group.ECONOMIC)

    def result(self, name: str, label: str, formula: str, number_format: str = look.FACTOR, note: str = "") -> None:
        """A named result. `xlmort new` prints those of the front sheet."""
        self.results.append(Line(name, worded(label), Formula(formula), number_format, worded(note)))

    def step(self, name: str, label: str, value: Value, number_format: str = look.GENERAL) -> str:
        """A named cell on the Steps sheet. Text that starts with = is a formula. Gives the name."""
        content = Formula(value) if isinstance(value, str) and value.startswith("=") else value
        self.steps.append(Line(name, label, content, number_format))
        return name

    def answer(self, *sentences: str) -> None:
        """The front sheet's answer in words, of about 300 characters in all. Each part has a cell."""
        self.sentences += [Formula(f'=IFERROR({operand(worded(each))}, "")') for each in sentences]

    def check(self, label: str, holds: str, cure: str, caution: bool = False) -> None:
        """`holds` is a condition, without an =. Otherwise the check turns red, or amber if it is only a `caution`."""
        self.checks.append(Check(label, holds, worded(cure), caution))

    def warning(self, label: str, formula: str) -> None:
        """A formula that gives a warning's text, or "" or "none". Those of xlmort's functions are shown without it."""
        self.warnings.append(Line(None, label, Formula(formula)))

    def audit_fit(self, label: str, fit: Block) -> None:
        """List a fit's settings and warnings on the audit sheet."""
        self.fits.append((label, fit))
        self.fit_warnings(label, fit)

    def fit_warnings(self, label: str, fit: Block) -> None:
        """For a fit on a sheet of its own, whose cell for warnings is narrow: flag them above it, and list them."""
        warnings = fit.lookup("warnings")
        self.warning(label, f"={warnings}")
        notice = text_literal("Note: this fit has warnings. Read them in full on the Summary.")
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
            rates = self._pasted(f"Rates{tab}", title, population.rates, f"rates{suffix}", look.RATE)
            return DataBlocks(*self._as_read(population, suffix, rates))
        deaths = self._pasted(f"Deaths{tab}", f"Deaths{whose}", population.deaths, f"deaths{suffix}", look.COUNT)
        title = f"Exposures (person-years){whose}"
        exposures = self._pasted(f"Exposures{tab}", title, population.exposures, f"exposures{suffix}", look.COUNT)
        deaths, exposures = self._as_read(population, suffix, deaths, exposures)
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

    def _as_read(self, population: Population, suffix: str, *pasted: Block) -> list[Block]:
        """The pasted data as matrices, since an HMD file is a long table of three series."""
        series, whose = f"data_series{suffix}", suffix.replace("_", " ")
        first = population.name.capitalize() if population.name.capitalize() in _HMD_SERIES else _HMD_SERIES[0]
        note = "The column that is read when a whole HMD file is pasted over the data."
        label = f"Series of a pasted HMD file{whose}"
        self.input(series, label, first, note, validation=Validation(_HMD_SERIES), group=Group.MORTALITY)
        note = "Whichever layout is pasted, every formula reads these matrices."
        sheet = self.plan.sheet(f"As read{whose}", f"The data as it is read{whose and ': population' + whose}", note)
        sheet.freeze, sheet.widths[1] = "B5", 12
        blocks, row = [], 4
        for block in pasted:
            long = self.long_tables[str(block)] = block.area.part(height=_LONG_ROOM[0], width=_LONG_ROOM[1])
            sheet.define(f"{block}_long", str(long))
            below = block.area.part(down=block.area.height + 1, height=1, width=2)
            self.step(f"{block}_is_long", f"The {block.area.sheet} sheet holds a long table", f"=COUNTA({below})>0")
            title = f'=IF({block}_is_long, TEXTJOIN(" ", TRUE, {long.part(height=1)}), "")'
            self.step(f"{block}_title", "  the start of its title", title)
            formula = Formula(f"=IF({block}_is_long, MORT_MATRIX({block}_long, {series}), MORT_MATRIX({block}))")
            room = block.area.height, block.area.width
            blocks.append(sheet.block((row, 1), formula, room, f"{block}_read", block.formats))
            row += block.area.height + 1
        if len(pasted) > 1:
            one, other = (
                self.step(
                    f"{at}_place", f"The country in the {at.area.sheet} sheet's title",
                    f'=IF({at}_is_long, IFERROR(LEFT({at}_title, FIND(",", {at}_title)-1), {at.area.cell()}&""), "")',
                )
                for at in pasted
            )  # fmt: skip
            self.check(
                f"Deaths and exposures{whose} are of one country", f"IF({pasted[0]}_is_long, {one}={other}, TRUE)",
                "the titles in A4 of the two sheets differ. Paste both files of one population.",
            )  # fmt: skip
        return blocks

    def _pasted(self, tab: str, title: str, surface: Surface, name: str, number_format: str) -> Block:
        note = "For other data, clear from row 4 down and paste at A4: ages down and years across, or a whole HMD file."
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


def beyond(area: Area) -> Sequence[Area]:
    """The row under an area and the column beside it."""
    return area.part(down=area.height, height=1), area.part(across=area.width, width=1)


@dataclass(frozen=True)
class Template:
    """Each module of workbooks.templates named in NAMES has one, as `TEMPLATE`.

    `populations` may be 0. `settings` are the flags of `xlmort new` that it reads from its data, such as
    "valuation-year". A flag that a template does not list is refused.
    """

    lay_out: Callable[[TemplateData], Book]
    populations: int = 1
    needs_exposures: bool = False
    values_spouses: bool = False
    files: Sequence[OwnFile] = ()
    settings: Sequence[str] = ()
