"""The headers of select tables, and where in a range such a table lies."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.headers import canonical, without_per
from xlmort.data.labels import age_in
from xlmort.data.shapes import MOST_TITLE_ROWS
from xlmort.data.titles import title_kind
from xlmort.data.vocabulary import OTHER_KINDS, plain

_DURATION = (
    r"(?:durations?|dur\.?|d|t|policyyears?|py|years?|yr|select(?:year)?|dauer|(?:versicherungs)?jahre?|durees?|annees?"
    r"|duur|jaar|duracion|anos?|durata|ann[oi]|διαρκεια|ετοσ)"
)
_NTH_YEAR = rf"{_DURATION}?(\d\d?)(?:(?:\.|st|nd|rd|th|e|ere|eme|o)?{_DURATION})?"
_ONWARDS = re.compile(
    rf"(?:ab|vanaf|from|>=|≥){_NTH_YEAR}|{_NTH_YEAR}(?:\+|(?:and|&|or)(?:over|later|more|after|above)|(?:et|ou)(?:plus|\+)"
    r"|(?:und|oder|u\.)mehr|(?:en|of)(?:meer|later)|[yo]mas|[eo](?:piu|oltre)|καιανω)"
)
_ULTIMATE = re.compile(r"ult\.?|ultim(?:ate|e|o|a)(?:rates?|[ql]x?)?|[ql]x?ult(?:imate)?|schlusstafel")
_ISSUE_AGE = re.compile(
    r"\[x\]|(?:issue|entry|select(?:ion)?)age.*|ageat(?:issue|entry|selection).*|age\[x\]|(?:eintritts|beitritts)alter"
    r"|agea(?:l.entree|lasouscription)|edaddeentrada|etad.ingresso|aanvangsleeftijd"
)
_ATTAINED_AGE = re.compile(r"att(?:ained|\.)?age.*|ageattained|ult(?:imate|\.)?age|erreichtesalter|ageatteint")


class SelectRows(StrEnum):
    """The age by which the rows of a select table go."""

    ISSUE = "issue"
    ATTAINED = "attained"


class SelectColumn(StrEnum):
    AGE = "age"
    LATER_AGE = "later age"  # x + 2
    SELECT = "select"
    ULTIMATE = "ultimate"


@dataclass(frozen=True)
class SelectHeader:
    """One header of a select table. `years` is its duration, and `rows` is what it implies about the rows."""

    role: SelectColumn
    years: int | None = None
    symbol: str = ""
    rows: SelectRows | None = None
    is_loose: bool = False


def select_header(cell: object) -> SelectHeader | None:
    return _header(text_of(cell)[:80])


@lru_cache(maxsize=1024)
def _header(typed: str) -> SelectHeader | None:
    text = re.sub(r"[\s_{}()$]", "", without_per(plain(typed))).replace("\u2212", "-").replace("\u2013", "-")
    text = re.sub(r"(?<=[ql\[])y", "x", text)
    if match := re.fullmatch(r"([a-z]+)\[x(?:-(\d\d?))?\](?:\+(\d\d?))?", text):
        symbol, back, on = match[1], int(match[2] or 0), int(match[3] or 0)
        if symbol != "age" and back in (0, on):
            implied = SelectRows.ATTAINED if back else SelectRows.ISSUE if on else None
            return SelectHeader(SelectColumn.SELECT, on, symbol, implied)
    if match := re.fullmatch(r"([ql])(?:\[x[+,](\d\d?)\]|x[,;](\d\d?))", text):  # these do not show how rows go
        return SelectHeader(SelectColumn.SELECT, int(match[2] or match[3]), match[1], is_loose=True)
    if match := re.fullmatch(r"([qlpde])x(?:\+(\d\d?))?", text):
        return SelectHeader(SelectColumn.ULTIMATE, int(match[2] or 0), match[1])
    if match := re.fullmatch(r"(?:age|att(?:ained)?age)?x\+(\d\d?)", text):
        return SelectHeader(SelectColumn.LATER_AGE, int(match[1]))
    if _ISSUE_AGE.fullmatch(text):
        return SelectHeader(SelectColumn.AGE, rows=SelectRows.ISSUE)
    if _ATTAINED_AGE.fullmatch(text):
        return SelectHeader(SelectColumn.AGE, rows=SelectRows.ATTAINED)
    if _ULTIMATE.fullmatch(text) or _ONWARDS.fullmatch(text):
        return SelectHeader(SelectColumn.ULTIMATE)
    if match := re.fullmatch(_NTH_YEAR, text):
        return SelectHeader(SelectColumn.SELECT, int(match[1]))
    words = [canonical(word) for word in typed.split()]
    of_one_sex = text == "y" or words in (["age", "male"], ["age", "female"])  # y is a woman's age, as in qy
    return SelectHeader(SelectColumn.AGE) if of_one_sex or canonical(typed) == "age" else None


def rows_in_title(title: str) -> SelectRows | None:
    """The age by which a title says that the rows go, if it names just one."""
    words = plain(title[:1000])
    by_issue = re.search(r"\bby (?:issue age|entry age|age at (?:issue|entry|selection))", words)
    by_attained = "attained" in words
    if by_issue and not by_attained:
        return SelectRows.ISSUE
    return SelectRows.ATTAINED if "by attained age" in words and not re.search("issue|entry|ultimate", words) else None


@dataclass(frozen=True)
class SelectLayout:
    """A select table's cells, and the positions of its columns."""

    title: str
    header: list[Any]
    body: Rows
    age: int
    select: tuple[int, ...]
    ultimate: int | None
    ultimate_age: int | None

    @property
    def is_alone(self) -> bool:
        """Whether no other table stands below it or beside it."""
        ages = [age for row in self.body if (age := age_in(row[self.age]))]
        headed = sum(
            (term := select_header(cell)) is not None and term.role is SelectColumn.AGE for cell in self.header
        )
        return len(set(ages)) == len(ages) and headed <= 2

    def term(self, column: int) -> SelectHeader:
        return select_header(self.header[column]) or SelectHeader(SelectColumn.AGE)


def find_select(rows: Rows) -> SelectLayout | None:
    """The select table in trimmed rows, if they hold just one."""
    rows = _from_long_form(rows) or rows
    for i, row in enumerate(rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]):
        if age_in(row[0]) and any((number_in(cell) or 0) % 1 for cell in row):
            return None  # the numbers have begun
        header = [
            next((line[j] for line in rows[max(i - 2, 0) : i + 1][::-1] if select_header(line[j])), cell)
            if is_blank(cell)
            else cell
            for j, cell in enumerate(row)
        ]
        if layout := _layout(header, rows[:i], rows[i + 1 :]):
            return layout
    return None


def _layout(header: list[Any], titles: Rows, body: Rows) -> SelectLayout | None:
    terms = {j: term for j, cell in enumerate(header) if (term := select_header(cell))}
    symbols = {term.symbol for term in terms.values() if term.role is SelectColumn.SELECT}
    symbol = next((each for each in ("q", "l", "p", "") if each in symbols), None)
    by_role = {
        role: [j for j, t in terms.items() if t.role is role and t.symbol in ("", symbol)] for role in SelectColumn
    }
    select, ages = sorted(by_role[SelectColumn.SELECT], key=lambda j: terms[j].years or 0), by_role[SelectColumn.AGE]
    if symbol == "":
        by_role[SelectColumn.ULTIMATE] += [
            j for j, t in terms.items() if t.role is SelectColumn.ULTIMATE and t.symbol == "q"
        ]
    ultimate = by_role[SelectColumn.ULTIMATE]
    if not ages and select and symbol and is_blank(header[0]):
        ages = [0]
    durations = [terms[j].years for j in select]
    if not ages or not select or len(ultimate) > 1 or len(set(durations)) < len(durations):
        return None
    if len(select) + len(ultimate) < 2 or durations[0] not in (0, 1):
        return None
    title = " ".join(text_of(cell) for row in titles for cell in row if not is_blank(cell))
    if not symbol and not ultimate and title_kind(title) in (*OTHER_KINDS, "improvement"):
        return None
    if durations != list(range(durations[0] or 0, (durations[0] or 0) + len(select))) or (
        symbol and durations[0] and not terms[select[0]].is_loose
    ):
        if not symbol and not ultimate:
            return None
        raise InputError(
            f"has the select columns {', '.join(text_of(header[j]) for j in select)}. Give every duration."
        )
    later = next(iter(by_role[SelectColumn.LATER_AGE] + ages[1:]), None)
    layout = SelectLayout(title, header, body, ages[0], tuple(select), next(iter(ultimate), None), later)
    return layout if any(age_in(row[layout.age]) for row in body[:30]) else None


def _from_long_form(rows: Rows) -> Rows | None:
    """Columns of age, duration and q, as a row for each age."""
    for i, header in enumerate(rows[:10]):
        duration = [j for j, cell in enumerate(header) if re.fullmatch(r"duration|policy.?year", plain(text_of(cell)))]
        rates = [j for j, cell in enumerate(header) if duration and canonical(cell) == "qx"]
        ages = [
            j for j, cell in enumerate(header) if rates and (t := select_header(cell)) and t.role is SelectColumn.AGE
        ]
        if not ages:
            continue
        cells: dict[Any, dict[float, Any]] = {}
        for row in rows[i + 1 :]:
            own = cells.setdefault(row[ages[0]], {})
            if (years := number_in(row[duration[0]])) is None or years in own:
                return None
            own[years] = row[rates[0]]
        across = sorted({years for own in cells.values() for years in own})
        if len(across) > 1:
            title = " ".join(text_of(cell) for row in (*rows[:i], [header[rates[0]]]) for cell in row)
            wide = [[age, *map(own.get, across)] for age, own in cells.items()]
            return [[title, *[None] * len(across)], [header[ages[0]], *across], *wide]
    return None
