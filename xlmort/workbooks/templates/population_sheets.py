"""Sheets of the two-populations template that describe the data: past trends, and the population pyramid.

They read the names `name_1`, `name_2`, `fit_ages` and `fit_years`.
"""

from collections.abc import Sequence

from xlmort.core.errors import InputError
from xlmort.demography.indices import population_pyramid
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Formula, Stroke, Validation
from xlmort.workbooks.reports import put_captions

_GROUPS, _GROUP_WIDTH = 18, 5  # 0-4 to 85+
_STANDARD_OPENS = 95
_UNSIGNED = "0.0%;0.0%"


def _trend_sheet(book: Book, data: Sequence[DataBlocks]) -> None:
    note = "Over the years to fit. The standard is the European one of 2013, whose groups are of five years to 95+."
    sheet = book.plan.sheet("Trends", "How each population's mortality has fallen", note)
    ages = book.data.ages
    first = -(-ages.first // _GROUP_WIDTH) * _GROUP_WIDTH
    end = max(min(ages.last + 1, _STANDARD_OPENS) // _GROUP_WIDTH * _GROUP_WIDTH, first + _GROUP_WIDTH)
    sheet.put("A4", "Ages", Style.LABEL)
    sheet.put("B4", f"{first} to {end - 1}", Style.INPUT, look.AS_TYPED, "standardised_ages")
    sheet.freeze = "A5"
    levels, falls = [], []
    for n, blocks in enumerate(data, 1):
        name = sheet.put((22, 3 * n - 2), Formula(f"=name_{n}"), Style.SECTION)
        call = f'STANDARDISED_RATE({blocks.deaths or blocks.rates}, "esp2013", {blocks.exposures or ""}'
        formula = Formula(f"={call}, standardised_ages, fit_years)")
        rates = sheet.block((24, 3 * n - 2), formula, (YEAR_ROOM, 2), f"standardised_{n}", (look.GENERAL, look.COUNT))
        put_captions(sheet, rates, ("Year", "Deaths per 100,000"))
        levels.append(ChartSeries(name, rates.column(), rates.column("standardised_rate")))
        sheet.set_widths(8, 26, 2, first=3 * n - 2)

        sheet.put((22, 5 * n + 2), Formula(f"=name_{n}"), Style.SECTION)
        formula = Formula(f'=IMPROVEMENT_RATES({blocks.rates}, "regression", fit_ages, fit_years)')
        formats = (look.GENERAL, look.PERCENT, look.PERCENT, look.WHOLE)
        by_age = sheet.block((24, 5 * n + 2), formula, (AGE_ROOM, 4), f"reduction_{n}", formats)
        put_captions(sheet, by_age, ("Age", "Yearly fall", "Its standard error", "Years used"))
        falls.append(ChartSeries(name, by_age.column(), by_age.column("improvement")))
        sheet.set_widths(7, 10, 11, 8, 2, first=5 * n + 2)
    chart = Chart("Standardised death rate", "Year", "Deaths per 100,000", levels, y_format=look.COUNT)
    add_chart(book.plan, sheet, "A6", chart)
    add_chart(book.plan, sheet, "G6", Chart("Yearly fall in the rate", "Age", "Improvement", falls, y_format="0.0%"))


def _pyramid_years(book: Book) -> tuple[int, int] | None:
    """The ends of the window, if both populations are counted there at every age."""
    first, second = (each.exposures for each in book.data.populations)
    if first is None or second is None:
        return None
    years = book.data.years
    try:
        population_pyramid(first.select(years=years), second.select(years=years), _GROUP_WIDTH, None, True)
    except InputError:
        return None
    return years.first, years.last


def _pyramid_sheet(book: Book, data: Sequence[DataBlocks], years: tuple[int, int]) -> None:
    note = "Shares of both populations' person-years together. Population 1 is on the left."
    sheet = book.plan.sheet("Pyramid", "The age structure at two dates", note)
    for row, (label, year) in enumerate(zip(("first", "second"), years, strict=True), 4):
        sheet.put((row, 1), f"{label.capitalize()} year", Style.LABEL)
        cell = sheet.put((row, 2), year, Style.INPUT, look.WHOLE, f"pyramid_{label}")
        sheet.validations.append((cell, Validation(low=1500, high=2600, whole=True)))
    formula = Formula(
        f'=POPULATION_PYRAMID({data[0].exposures}, {data[1].exposures}, pyramid_first&" "&pyramid_second)'
    )
    table = sheet.block("A8", formula, (_GROUPS + 1, 5), "pyramid", (look.GENERAL, "0.00%;0.00%"))
    headers = (f'{table.area.cell(0, across).a1}&" "' for across in range(1, 5))  # such as "male 1974"
    dated = (f'=TRIM(name_{1 + n % 2}&MID({each}, FIND(" ", {each}), 10))' for n, each in enumerate(headers))
    put_captions(sheet, table, ["Ages", *map(Formula, dated)])
    sheet.set_widths(12, *[13] * 4, 2)
    bars = []
    for column, stroke in ((4, Stroke.SOLID), (2, Stroke.DASHED)):  # the earlier date is outlined on the later
        for side in (0, 1):
            header = f'IFERROR(INDEX({table}, 1, {column + side})&"", "")'
            name = Formula(f'=name_{side + 1}&MID({header}, FIND(" ", {header}&" "), 10)')
            bars.append(ChartSeries(name, table.column(), table.column(Formula(f"={header}")), stroke, side))
    chart = Chart(
        "Population pyramid", "Age", "Share of the total", bars, ChartKind.PYRAMID, y_format=_UNSIGNED, size=(600, 460)
    )
    add_chart(book.plan, sheet, "G4", chart)


def add_population_sheets(book: Book, data: Sequence[DataBlocks]) -> None:
    _trend_sheet(book, data)
    if years := _pyramid_years(book):
        _pyramid_sheet(book, data, years)
