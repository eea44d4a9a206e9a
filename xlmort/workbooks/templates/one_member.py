"""The buy-in template's audit: one member rebuilt month by month in plain formulas."""

from collections.abc import Sequence

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.workbooks.templates.scheme_data import DATE_FORMAT
from xlmort.workbooks.templates.scheme_tables import SEXES
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area

MONTHS_SHEET = "One member"
_TOP = 10  # the header row of the months
_CHANCE = "0.000000"
_TERM_ROOM = 24
_MEMBER, _SPOUSE = "DEFGHIJ", "KLMNOPQ"  # the columns of each life on the sheet of years
_CURVE_TERMS = {"interest": 160, "increase": 60, "revaluation": 60}

# Each term: its item of MEMBER_TERMS, its label, what a blank stands for, and its format.
_TERMS = (
    ("sex", "Sex", '""', look.GENERAL),
    ("born", "Born", "0", DATE_FORMAT),
    ("factor", "Mortality factor", "1", "0.00"),
    ("pension", "Pension a year", "0", look.MONEY),
    ("starts", "Starts (or the date of birth, if in payment)", "one_born", DATE_FORMAT),
    ("ends", "Ends", "DATE(9999, 1, 1)", DATE_FORMAT),
    ("guarantee_end", "Guarantee ends (or the start, if there is none)", "one_starts", DATE_FORMAT),
    *(
        (f"{kind}_{part}", f"{kind.capitalize()}: {label}", blank, number_format)
        for kind in ("increase", "revaluation")
        for part, label, blank, number_format in (
            ("index", "index", '"none"', look.GENERAL),
            ("rate", "fixed rate, or margin over the index", "0", look.PERCENT),
            ("floor", "floor", "-1", look.PERCENT),
            ("cap", "cap", "1", look.PERCENT),
        )
    ),
    ("married", "Chance of being married", "0", "0%"),
    ("spouse_share", "Spouse's share", "0", "0.0%"),
    ("deferment_share", "Spouse's share on death in deferment", "0", "0.0%"),
    ("spouse_sex", "Spouse's sex", "one_sex", look.GENERAL),
    ("spouse_born", "Spouse born (or the member, if there is none)", "one_born", DATE_FORMAT),
    ("spouse_factor", "Spouse's mortality factor", "1", "0.00"),
)


def _fill(sheet: Sheet, top: int, count: int, columns: Sequence[tuple[str, str, str, str]], left: int = 1) -> Area:
    """From each column's header, format, and formulas for the first row and the others. In those, {r} is the row and
    {p} the one before."""
    sheet.put_rows((top, left), [[header for header, *_ in columns]], Style.HEADER)
    for column, (_, number_format, first, later) in enumerate(columns, left):
        for row in range(top + 1, top + 1 + count):
            text = (first if row == top + 1 else later or first).format(r=row, p=row - 1, n=row - top + 1)
            sheet.put((row, column), Formula(text), Style.RIGHT, number_format)
    return sheet.area((top + 1, left), count, len(columns))


def _terms_sheet(book: Book) -> None:
    note = "On the left, the row as PENSION_VALUE reads it. Beside it, the same with every blank filled in."
    sheet = book.plan.sheet("Member terms", "The terms of the member who is rebuilt", note)
    formula = Formula("=MEMBER_TERMS(members, valuation_date, member_row, , scheme_options)")
    terms = sheet.block("A4", formula, (_TERM_ROOM, 2), "rebuilt_terms")
    sheet.put_rows("D4", [["Term", "Value"]], Style.HEADER)
    for row, (item, label, blank, number_format) in enumerate(_TERMS, 5):
        sheet.put((row, 4), label)
        found = terms.lookup(item)
        sheet.put((row, 5), Formula(f'=IF({found}&""="", {blank}, {found})'), Style.RIGHT, number_format, f"one_{item}")
    retires = "=DATE(YEAR(one_starts-1), MONTH(one_starts-1)+1, 1)"
    sheet.put((5 + len(_TERMS), 4), "First payment day on or after the start")
    sheet.put((5 + len(_TERMS), 5), Formula(retires), Style.RIGHT, DATE_FORMAT, "one_retires")
    sheet.define("personal_cells_terms", str(sheet.area("E5", len(_TERMS) + 1)))
    sheet.set_widths(20, 14, 3, 44, 13)


def _curves_sheet(book: Book) -> None:
    note = "Between terms the forward rate is constant, so the log of growth to time t is Intercept + Slope * t."
    sheet = book.plan.sheet("Member curves", "The curves as straight lines in time", note)
    for place, (kind, count) in enumerate(_CURVE_TERMS.items()):
        left = 1 + 6 * place
        to, log, start, _, slope = (sheet.area((1, left + i)).a1[:-1] for i in range(5))
        curve, column = "interest_curve", "2"
        if kind != "interest":
            curve, column = "inflation_curve", f"{kind}_column"
            named, general = (f"MATCH({name}, INDEX({curve}, 1, 0), 0)" for name in (f"one_{kind}_index", '"Spot"'))
            found = f"=IFERROR({named}, IFERROR({general}, 2))"
            book.step(column, f"Column of inflation for the member's {kind}", found)
        term, spot = f"INDEX({curve}, {{n}}, 1)", f"INDEX({curve}, {{n}}, {column})"

        def given(formula: str, to: str = to) -> str:
            return f'=IF({to}{{r}}="", "", {formula})'

        sheet.put((4, left), kind.capitalize(), Style.SECTION)
        columns = (
            ("To term", look.GENERAL, f'=IF({term}>0, {term}, "")', ""),
            ("Log growth", _CHANCE, given(f"{to}{{r}}*LN(1+{spot})"), ""),
            ("From term", look.GENERAL, given("0"), given(f"N({to}{{p}})")),
            ("Intercept", _CHANCE, given(f"{log}{{r}}-{slope}{{r}}*{to}{{r}}"), ""),
            (
                "Slope",
                _CHANCE,
                given(f"{log}{{r}}/{to}{{r}}"),
                given(f"({log}{{r}}-N({log}{{p}}))/({to}{{r}}-{start}{{r}})"),
            ),
        )
        sheet.define(f"{kind}_lines", str(_fill(sheet, 5, count, columns, left).part(across=2, width=3)))
        sheet.set_widths(*[11] * 5, 2, first=left)
    sheet.freeze = "A6"


def _log_growth(kind: str, time: str) -> str:
    return f"VLOOKUP({time}, {kind}_lines, 2)+VLOOKUP({time}, {kind}_lines, 3)*{time}"


def _lived(life: str, day: str, row: str, sheet: str = "") -> str:
    """A life's force, summed from New Year to a day. `life` has the letters of its columns on the sheet of years."""
    birthday, before, after, start, days = (f"{sheet}{letter}{row}" for letter in (life[0], life[4], life[5], "B", "C"))
    return f"({before}*(MIN({birthday}, {day})-{start})+{after}*MAX({day}-{birthday}, 0))/{days}"


def _life_columns(who: str, name: str, life: str) -> list[tuple[str, str, str, str]]:
    """A life's birthday in each year, its table's rates and its forces each side of it, and the forces summed."""
    born, age = f"one_{name}born", f"{life[1]}{{r}}"

    def rate(reached: str) -> str:
        cells = (f"VLOOKUP({reached}, table_{sex}, MATCH(A{{r}}, INDEX(table_{sex}, 1, 0)))" for sex in SEXES)
        return f'=IFERROR(IF(one_{name}sex="M", {", ".join(cells)}), 0)'

    def force(cell: str) -> str:
        scaled = f"{cell}*one_{name}factor*mortality_factor"
        return f"=IF(tables_hold_q, -LN(MAX(1-IF({cell}<1, {scaled}, 1), EXP(-certain_death))), {scaled})"

    birthday = f"=MIN(DATE(A{{r}}, MONTH({born}), DAY({born})), DATE(A{{r}}, MONTH({born})+1, 0))"
    first, later = f"=-{_lived(life, 'valuation_date', '{r}')}", f"={life[6]}{{p}}+{_lived(life, 'B{r}', '{p}')}"
    return [
        (f"{who}'s birthday", DATE_FORMAT, birthday, ""),
        ("Age reached", look.WHOLE, f"=A{{r}}-YEAR({born})", ""),
        ("Rate before", look.RATE, rate(f"{age}-1"), ""),
        ("Rate after", look.RATE, rate(age), ""),
        ("Force before", look.RATE, force(f"{life[2]}{{r}}"), ""),
        ("Force after", look.RATE, force(f"{life[3]}{{r}}"), ""),
        ("Sum to New Year", look.RATE, first, later),
    ]


def _rise_columns(kind: str, letters: Sequence[str]) -> list[tuple[str, str, str, str]]:
    """S and T hold the time of the rise, and that of a year before it or else now."""
    now, before, inflation = (f"{letter}{{r}}" for letter in letters)
    index = f'=IF(OR(S{{r}}<=0, one_{kind}_index="none"), 0, EXP(({now}-{before})/(S{{r}}-T{{r}}))-1)'
    rise = f"=IF(S{{r}}>0, MEDIAN(one_{kind}_floor, one_{kind}_rate+{inflation}, one_{kind}_cap), 0)"
    return [
        ("Log prices", _CHANCE, f"=IF(S{{r}}>0, {_log_growth(kind, 'S{r}')}, 0)", ""),
        ("A year before", _CHANCE, f"={_log_growth(kind, 'T{r}')}", ""),
        ("Inflation", look.PERCENT, index, ""),
        (kind.capitalize(), look.PERCENT, rise, ""),
    ]


def _years_sheet(book: Book, count: int) -> None:
    note = "Rates are those of the age last birthday in the calendar year. Sums of forces run from the valuation date."
    sheet = book.plan.sheet("Years", "The member's calendar years: forces of mortality and rises", note)
    book.step("tables_hold_q", "The tables hold qx, not mx", '=INDEX(table_men, 1, 1)="qx"')
    book.step("certain_death", "The force that stands for q = 1", CERTAIN_DEATH)
    book.step("year_gone", "Part of its year gone at the valuation", "=(valuation_date-Years!B5)/Years!C5", _CHANCE)
    columns = [
        ("Year", look.WHOLE, "=YEAR(valuation_date)", "=A{p}+1"),
        ("New Year", DATE_FORMAT, "=DATE(A{r}, 1, 1)", ""),
        ("Days", look.WHOLE, "=DATE(A{r}+1, 1, 1)-B{r}", ""),
        *_life_columns("Member", "", _MEMBER),
        *_life_columns("Spouse", "spouse_", _SPOUSE),
        ("Day of the rise", DATE_FORMAT, "=DATE(A{r}, increase_month, 1)", ""),
        ("Its time", _CHANCE, "=A{r}-YEAR(valuation_date)+(R{r}-B{r})/C{r}-year_gone", ""),
        ("A year before", _CHANCE, "=MAX(S{r}-1, 0)", ""),
        *_rise_columns("increase", ("U", "V", "W")),
        *_rise_columns("revaluation", ("Y", "Z", "AA")),
    ]
    sheet.define("personal_cells_years", str(_fill(sheet, 4, count, columns).part(across=3, width=2 * len(_MEMBER))))
    sheet.set_widths(*(max(len(header) + 1, 11) for header, *_ in columns))
    sheet.freeze = "B5"


def _month_formulas(row: int, year: int) -> list[tuple[str, str]]:
    """The formula and the format of each column in one row. `year` is the row of its year on the sheet of years."""
    day, above = f"A{row}", row - 1

    def alive(life: str) -> str:
        return f"=IF({day}<valuation_date, 1, EXP(-Years!{life[6]}{year}-{_lived(life, day, str(year), 'Years!')}))"

    def risen(rise: str) -> str:
        return f"(1+IF({day}=Years!R{year}, {rise}, 0))"

    increase = f"Years!X{year}"
    share = f"IF(AND(one_starts>valuation_date, {day}<=one_retires), one_deferment_share, one_spouse_share)"
    guaranteed = f"AND({day}>one_retires, {day}<one_guarantee_end)"
    spot = f"EXP(({_log_growth('interest', f'B{row}')})/B{row})"
    paid = f"=IF(OR({day}<valuation_date, {day}>=one_ends), 0, "
    return [
        (f"=DATE(YEAR(A{above}), MONTH(A{above})+1, 1)", DATE_FORMAT),
        (f"=Years!A{year}-YEAR(valuation_date)+({day}-Years!B{year})/Years!C{year}-year_gone", "0.0000"),
        (alive(_MEMBER), _CHANCE),
        (alive(_SPOUSE), _CHANCE),
        (f"=E{above}*{risen(f'IF({day}<=one_starts, Years!AB{year}, {increase})')}", look.MONEY),
        (f"=IF({day}<one_retires, 0, IF({guaranteed}, F{above}, C{row}))", _CHANCE),
        (f"=G{above}*{risen(increase)}+(C{above}-C{row})*one_married*{share}*E{row}", look.MONEY),
        (f"{paid}E{row}*F{row}/12)", look.MONEY),
        (f"{paid}G{row}*D{row}/12)", look.MONEY),
        (f"=IF(B{row}>0, ({spot}+spread)^(-B{row}), 1)", _CHANCE),
    ]


def one_member_sheets(book: Book, youngest: int) -> None:
    """The names `rebuilt_own` and `rebuilt_spouse`, and the check that they are PENSION_VALUE's."""
    note = "Only the member's terms come from xlmort. Rows before the valuation date count for nothing."
    sheet = book.plan.sheet(MONTHS_SHEET, "One member, month by month, in plain formulas", note)
    years = LIMITING_AGE + 2 - youngest
    _terms_sheet(book)
    _years_sheet(book, years)
    _curves_sheet(book)
    headers = (
        "Payment day", "Time (years)", "Member alive", "Spouse alive", "Pension a year", "Chance it is paid",
        "Due to a living spouse", "Own payment", "Spouse's payment", "Discount",
    )  # fmt: skip
    sheet.put_rows((_TOP, 1), [headers], Style.HEADER)
    opening = {
        1: ("=DATE(YEAR(valuation_date), 0, 1)", DATE_FORMAT),
        3: ("=1", _CHANCE),
        5: ("=one_pension", look.MONEY),
        6: ("=1", _CHANCE),
        7: ("=0", look.MONEY),
    }
    for column, (formula, number_format) in opening.items():
        sheet.put((_TOP + 1, column), Formula(formula), Style.RIGHT, number_format)
    for month in range(12 * years):
        row = _TOP + 2 + month
        for column, (formula, number_format) in enumerate(_month_formulas(row, 5 + month // 12), 1):
            sheet.put((row, column), Formula(formula), Style.RIGHT, number_format)
    own, spouse, discount = (sheet.area((_TOP + 2, column), 12 * years).a1 for column in (8, 9, 10))
    sheet.put("A4", worded('Row {member_row} of the members: {VLOOKUP("id", rebuilt_terms, 2, FALSE)}'), Style.SECTION)
    sheet.put_rows("A5", [["", "This sheet", "By xlmort", "Difference"]], Style.HEADER)
    for row, (label, payments, column) in enumerate((("Own", own, 3), ("Spouse", spouse, 4)), 6):
        sheet.put((row, 1), label, Style.LABEL)
        rebuilt, name = Formula(f"=SUMPRODUCT({payments}, {discount})"), f"rebuilt_{label.casefold()}"
        sheet.put((row, 2), rebuilt, Style.RESULT, look.MONEY, name)
        sheet.put((row, 3), Formula(f"=INDEX(member_values, member_row+1, {column})"), Style.RESULT, look.MONEY)
        sheet.put((row, 4), Formula(f"=B{row}-C{row}"), Style.RESULT, look.MONEY)
    several = 'VLOOKUP("tranches", rebuilt_terms, 2, FALSE)>1'
    warning = "This row has several pensions side by side. The first is rebuilt, and xlmort's value has them all."
    sheet.put("A8", Formula(f'=IF({several}, "{warning}", "")'), Style.NOTE)
    sheet.define("rebuilt_differences", str(sheet.area("D6", 2)))
    sheet.set_widths(12, 13, 16, 13, 15, 17, 22, 13, 17, 11)
    sheet.freeze = (_TOP + 1, 2)
    book.step("rebuild_tolerance", "Share of a value by which the rebuilt member may differ", 1e-5, "0.000%")
    book.check(
        "One member agrees with plain formulas",
        f"OR({several}, SUMPRODUCT(ABS(rebuilt_differences))<=rebuild_tolerance*(rebuilt_own+rebuilt_spouse))",
        "it needs single ages to 120, and curves in rising order.",
        caution=True,
    )
