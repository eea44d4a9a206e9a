"""The sheets of a shared copy that hold mortality as values, and that follow each life through it by formulas."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.hosts.share.generations import GenerationKey, Generations, NotLiveError, Scaling
from xlmort.hosts.share.new_sheets import ArrayFormula, ColumnFormula, NumberColumn
from xlmort.hosts.share.watches import all_of
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet, Value
from xlmort.xlsx.addresses import Area, column_letters
from xlmort.xlsx.formula_text import area_of

NEVER = "1E+9"  # years: stands for a term for life, and for a time that never comes
MOST_LIVES = 500
_LINES = (
    "First used by", "Age", "Year", "Factor", "Duration", "Column of the table", "Row of the age",
    "Years to the last age", "q in the open age", "Years listed", "Part of the year of age", "All dead after",
    "Open age after", "Yearly survival after the list",
)  # fmt: skip
_TOP = 4
_FIRST_YEAR = _TOP + len(_LINES) + 2


def read_as(expression: str, default: Value, accepted: str = "{x}") -> Value:
    """A cell for an argument. `accepted` is its value if it is not blank, with {x} for the argument."""
    if not expression:
        return Formula("=NA()") if default is None else default
    blank = "NA()" if default is None else f'"{default}"' if isinstance(default, str) else f"{default:.15G}"
    x = expression if expression.isidentifier() or area_of(expression, "") else f"({expression})"
    kind = Formula if area_of(expression, "") else ArrayFormula
    return kind(f'=IF({x}="",{blank},{accepted.replace("{x}", x)})')


@dataclass(frozen=True, eq=False)
class StoredTable:
    """`area` has the rows key, first age, end and open, and then q by age from `youngest`."""

    generations: Generations
    area: Area
    youngest: int
    unchanged: Sequence[str]  # conditions that its source is as it was

    def line(self, number: int) -> Area:
        return self.area.part(number, height=1)

    @property
    def ages(self) -> Area:
        return self.area.part(4, -1, width=1)

    @property
    def qx(self) -> Area:
        return self.area.part(4)


class Tables:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._next_row = sheet, 4
        sheet.set_widths(24)

    def add(self, title: str, found: Generations, unchanged: Sequence[str]) -> StoredTable:
        sheet, top, columns = self.sheet, self._next_row + 1, found.columns
        youngest = min(each.first for each in columns.values())
        oldest = max(each.first + len(each.qx) - 1 for each in columns.values())
        sheet.put((top - 1, 1), title, Style.SECTION)
        sheet.put_rows((top, 1), [[found.key.value, *columns]], Style.HEADER)
        labels: list[Value] = [
            "First age",
            "Closed up to age",
            "Then open (1) or not (0)",
            *range(youngest, oldest + 1),
        ]
        sheet.put_rows((top + 1, 1), [[label] for label in labels], Style.LABEL)
        for column, each in enumerate(columns.values(), 2):
            sheet.put_rows((top + 1, column), [[each.first], [each.end], [int(each.open)]])
            first = top + 4 + each.first - youngest, column
            sheet.put(first, NumberColumn.at(first, each.qx.tolist()))
        area = sheet.area((top, 2), len(labels) + 1, len(columns))
        self._next_row = area.last_row + 2
        return StoredTable(found, area, youngest, unchanged)


@dataclass(frozen=True)
class LifeInputs:
    """Expressions, each "" if it was left out."""

    table: StoredTable
    age: str
    year: str
    factor: str
    duration: str
    constant_force: bool


@dataclass(frozen=True)
class LifeCells:
    """`times`, `qx` and `lx` run by whole years from the last birthday, with l = 1 at the age itself."""

    head: Area
    times: Area
    qx: Area
    lx: Area
    constant_force: bool
    may_be_open: bool  # whether its table has an open age, which goes on for ever

    def line(self, label: str) -> Area:
        return self.head.cell(_LINES.index(label))

    def survival(self, since: str, listed: str = "", later: str = "") -> str:
        """Formula text for being alive `since` years after the last birthday. It is #N/A beyond a table cut short.

        `listed` and `later` may be nearer cells that hold the lines of those names.
        """
        lx, qx = (f"LOOKUP({since},{self.times},{column})" for column in (self.lx, self.qx))
        listed, later = listed or str(self.line("Years listed")), later or str(self.line(_LINES[-1]))
        within = _share_alive(qx, f"({since}-INT({since.strip('()')}))", self.constant_force)
        return f"{lx}*{within}*IF({since}>{listed}+1E-9,{later}^({since}-{listed}),1)"


def _share_alive(qx: str, part: str, constant_force: bool) -> str:
    return f"IF({qx}<1,(1-{qx})^{part},1-{part})" if constant_force else f"(1-{part}*{qx})"


def _scaled(qx: str, factor: str, scaling: Scaling | None) -> str:
    if not factor or scaling is None:
        return qx
    return f"1-(1-{qx})^{factor}" if scaling is Scaling.FORCE else f"IF({qx}*MAX({factor},1)>=1,1,{factor}*{qx})"


class Lives:
    """Two columns for each distinct life."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._made: dict[LifeInputs, LifeCells] = {}
        sheet.put_rows((_TOP, 1), [[label] for label in _LINES], Style.LABEL)
        sheet.put((_FIRST_YEAR - 1, 1), "Years from the last birthday", Style.HEADER)
        sheet.set_widths(30)
        sheet.freeze = (_TOP + 1, 2)

    def of(self, inputs: LifeInputs, user: str) -> LifeCells:
        if inputs not in self._made:
            if len(self._made) == MOST_LIVES:
                raise NotLiveError(f"The copy already follows {MOST_LIVES} different lives, which is its limit.")
            self._made[inputs] = self._write(inputs, user, 2 + 2 * len(self._made))
        return self._made[inputs]

    def _write(self, inputs: LifeInputs, user: str, column: int) -> LifeCells:
        sheet, table, found = self.sheet, inputs.table, inputs.table.generations
        head, count = sheet.area((_TOP, column), len(_LINES)), table.qx.height + 1
        times, rates, living = (sheet.area((_FIRST_YEAR, left), count) for left in (1, column, column + 1))
        cells = LifeCells(
            head, times, rates, living, inputs.constant_force, any(each.open for each in found.columns.values())
        )
        _, age, year, factor, duration, place, row, years, open_q, listed, part, *_ = (
            head.cell(i).absolute for i in range(len(_LINES))
        )
        keys = {
            GenerationKey.YEAR: year,
            GenerationKey.BIRTH: f"{year}-INT({age})",
            GenerationKey.ISSUE_AGE: f"ROUND({age}-{duration},9)",
        }
        allowed = [
            *table.unchanged,
            f"{duration}{'>=' if found.key is GenerationKey.ISSUE_AGE else '='}0",
            f"{factor}>=0",
        ]
        allowed += [] if found.key in (GenerationKey.YEAR, GenerationKey.BIRTH) else [f'{year}=""']
        scales = f"{age}>={found.scales_from}" if found.scaling and found.open_scaling else "FALSE"
        allowed.append(f"OR({factor}=1,{scales})")
        first, end, is_open = (f"INDEX({table.line(line)},1,{place})" for line in (1, 2, 3))
        scale, survivors = factor if inputs.factor else "", cells.lx.cell(count - 1).absolute
        open_rate = _scaled(f"INDEX({table.qx},{row}+{years},{place})", scale, found.open_scaling)
        formulas = [
            f"IF({all_of(allowed)},MATCH({keys.get(found.key, '0')},{table.line(0)},0),NA())",
            f"IF(AND({age}>={first},OR({age}<{end},AND({is_open}=1,{age}={end}))),INT({age})-{table.youngest}+1,NA())",
            f"{end}-({row}+{table.youngest}-1)",
            f"IF({is_open}=1,{open_rate},0)",
            f"{years}+IF({open_q}>=1,1,0)",
            f"{age}-INT({age})",
            f"IF({survivors}=0,{listed}-{part},{NEVER})",
            f"IF({open_q}>0,{listed}-{part},{NEVER})",
            f"IF({survivors}=0,1,IF({open_q}>0,1-{open_q},NA()))",
        ]
        given = [read_as(inputs.age, None, "{x}+0"), read_as(inputs.year, "")]
        given += [read_as(inputs.factor, 1, "{x}+0"), read_as(inputs.duration, 0, "{x}+0")]
        sheet.put((_TOP, column), user, Style.NOTE)
        sheet.put_rows((_TOP + 1, column), [[value] for value in (*given, *(Formula(f"={f}") for f in formulas))])
        sheet.put_rows((_FIRST_YEAR - 1, column), [["q", "Survivors"]], Style.HEADER)
        sides = [column_letters(column + across) for across in (0, 0, 1)]
        for k in range(count):
            if (times.row + k, 1) not in sheet.entries:
                sheet.put((times.row + k, 1), k, Style.LABEL)
            q, q_before, before = (
                f"{letters}{times.row + k - back}" for letters, back in zip(sides, (0, 1, 1), strict=True)
            )
            alive = f"{before}*(1-{q_before})" if k else f"1/{_share_alive(q, part, cells.constant_force)}"
            sheet.put((times.row + k, column + 1), Formula(f"={alive}"))
        own = f"LOOKUP({row}+{table.youngest - 1}+{times.a1},{table.ages},INDEX({table.qx},0,{place}))"
        rate = _scaled(own, scale, found.scaling)
        rest = f"IF({times.a1}<{listed},1,0)"
        sheet.put((rates.row, column), ColumnFormula(f"=IF({times.a1}<{years},{rate},{rest})"), rows=count)
        return cells
