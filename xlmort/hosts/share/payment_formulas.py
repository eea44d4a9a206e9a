"""The sheet of a shared copy that lists the times of payment, and the chance of being alive at each.

Each column is one array formula, and is shared by all the prices that need it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlmort.functions.layouts.lives import LONGEST_TERM
from xlmort.hosts.share.generations import NotLiveError
from xlmort.hosts.share.life_formulas import LifeCells, read_as
from xlmort.hosts.share.new_sheets import ColumnFormula
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet, Value
from xlmort.xlsx.addresses import Area

MOST_PERIODS = 3_600
MOST_CELLS = 600_000
YEARS = f"IF(AND({{x}}>=0,{{x}}<={LONGEST_TERM}),{{x}},NA())"
_NAMED_FREQUENCY = (
    'CHOOSE(MATCH({x}&"",{"yearly","annual","half-yearly","quarterly","monthly","weekly"},0),1,1,2,4,12,52)'
)
FREQUENCY = f"IF(ISNUMBER({{x}}),IF(AND({{x}}>=1,{{x}}=INT({{x}})),{{x}},NA()),{_NAMED_FREQUENCY})"
_LINES = (
    "First used by", "Deferral", "Payments a year", "Guarantee", "Part of the year of age", "Years listed",
    "Yearly survival after the list",
)  # fmt: skip
_TOP = 4
_FIRST_PERIOD = _TOP + len(_LINES) + 2


@dataclass(frozen=True)
class PaymentDays:
    """The expressions for the deferral and the frequency, each "" if left out, and the periods there is room for."""

    deferral: str
    frequency: str
    periods: int


class PaymentSheet:
    """Every column runs from period 0, at the end of the deferral, to `days.periods`."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.user = sheet, ""
        self._columns: dict[tuple[object, ...], Area] = {}
        self._cells = 0
        sheet.put_rows((_TOP, 1), [[label] for label in _LINES], Style.LABEL)
        sheet.put((_FIRST_PERIOD - 1, 1), "Period", Style.HEADER)
        sheet.set_widths(30)
        sheet.freeze = (_FIRST_PERIOD, 2)

    def _column(
        self, title: str, days: PaymentDays, key: object, formula: Callable[[Callable[[str, Value], str]], str]
    ) -> Area:
        """`formula` is given a way to put a labelled value above the column, which returns that cell."""
        if (title, days, key) not in self._columns:
            sheet, heads = self.sheet, dict[str, Value]()

            def head(label: str, value: Value) -> str:
                heads[label] = value
                return f"\0{_TOP + _LINES.index(label)}"

            text = formula(head)  # which may add columns of its own first
            self._cells += days.periods + 1
            if self._cells > MOST_CELLS:
                raise NotLiveError(f"The copy already lists {MOST_CELLS:,} payments, which is its limit.")
            area = sheet.area((_FIRST_PERIOD, 2 + len(self._columns)), days.periods + 1)
            for label, value in {"First used by": self.user, **heads}.items():
                sheet.put((_TOP + _LINES.index(label), area.column), value)
            sheet.put((_FIRST_PERIOD - 1, area.column), title, Style.HEADER)
            letters = area.cell().a1.rstrip("0123456789")
            sheet.put((area.row, area.column), ColumnFormula("=" + text.replace("\0", letters)), rows=area.height)
            self._columns[title, days, key] = area
        return self._columns[title, days, key]

    def _periods(self, days: PaymentDays) -> str:
        area = self.sheet.area((_FIRST_PERIOD, 1), days.periods + 1)
        for period in range(days.periods, -1, -1):
            if (area.row + period, 1) in self.sheet.entries:
                break
            self.sheet.put((area.row + period, 1), period)
        return area.a1

    def times(self, days: PaymentDays) -> Area:
        """In years from now."""

        def formula(head: Callable[[str, Value], str]) -> str:
            deferral = head("Deferral", read_as(days.deferral, 0, YEARS))
            return f"{deferral}+{self._periods(days)}/{head('Payments a year', read_as(days.frequency, 1, FREQUENCY))}"

        return self._column("Time", days, None, formula)

    def _frequency(self, days: PaymentDays) -> str:
        return self.sheet.area((_TOP + _LINES.index("Payments a year"), self.times(days).column)).a1

    def steps(self, days: PaymentDays, yearly: bool) -> Area:
        """The years of growth, and of an increasing benefit, that each period has had."""
        elapsed = f"{self._periods(days)}/{self._frequency(days)}"
        return self._column("Years of rises", days, yearly, lambda _: f"INT({elapsed}+1E-9)" if yearly else elapsed)

    def discount(self, days: PaymentDays, curve: object, formula: Callable[[str], str]) -> Area:
        return self._column("Discount", days, curve, lambda _: formula(self.times(days).a1))

    def _alive(self, days: PaymentDays, life: LifeCells) -> Area:
        def since(head: Callable[[str, Value], str]) -> str:
            label = "Part of the year of age"
            return f"{head(label, Formula(f'={life.line(label)}'))}+{self.times(days).a1}"

        def formula(head: Callable[[str, Value], str]) -> str:
            listed, later = (head(label, Formula(f"={life.line(label)}")) for label in _LINES[-2:])
            if life.constant_force:  # whose formula is too long without this step
                return life.survival(self._column("Since birthday", days, life, since).a1, listed, later)
            return life.survival(f"({since(head)})", listed, later)

        return self._column("Alive", days, life, formula)

    def _assured(self, days: PaymentDays, life: LifeCells, guarantee: str, in_advance: bool) -> Area:
        """Within the guarantee, a payment needs only that the life outlived the deferral."""

        def formula(head: Callable[[str, Value], str]) -> str:
            alive, years = self._alive(days, life), head("Guarantee", read_as(guarantee, 0, YEARS))
            certain = f"{self._periods(days)}/{self._frequency(days)}<{years}{'-' if in_advance else '+'}1E-9"
            return f"IF({certain},{alive.cell().a1},{alive.a1})"

        return self._column("Alive or certain", days, (life, guarantee, in_advance), formula)

    def chance(
        self, days: PaymentDays, lives: Sequence[LifeCells], guarantees: Sequence[str], in_advance: bool
    ) -> Area:
        """That each of the lives is alive, or within its own guarantee, which is "" if it has none."""
        each = tuple(
            self._assured(days, life, guarantee, in_advance) if guarantee else self._alive(days, life)
            for life, guarantee in zip(lives, guarantees, strict=True)
        )
        return each[0] if len(each) == 1 else self._column("Both", days, each, lambda _: "*".join(c.a1 for c in each))
