"""Each column of numbers in a sheet, with the headings that stand over it."""

import html
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, shown, text_of
from xlmort.data.headers import KEYS, canonical, is_remark
from xlmort.data.labels import age_in, is_total
from xlmort.data.numerals import looks_numeric
from xlmort.data.stacked.sections import NumberBand, names_age
from xlmort.data.vocabulary import sex_in

Levels = list[list[str]]


@dataclass(frozen=True)
class HeadedColumn:
    """`path` holds its headings from the top down, with "" where a level has none. `age_name` heads its ages."""

    path: tuple[str, ...]
    age_name: str
    ages: list[Any]
    cells: list[Any]


def _tidy(cell: object) -> str:
    return " ".join(html.unescape(text_of(cell)[:200]).split())


def _is_title(line: list[str], filled: list[int], ages: tuple[int, ...]) -> bool:
    """Whether a row is a title, perhaps with one remark beside it, or a setting such as "Interest:, 4%"."""
    if filled[0] > ages[0] or any(names_age(line[j]) for j in ages):
        return False
    remark = len(filled) == 2 and filled[1] not in ages and not sex_in(line[filled[1]]) and len(line) > 2
    return len(filled) == 1 or remark or line[filled[0]].endswith(":")


def split_headings(above: Rows, ages: tuple[int, ...]) -> tuple[list[str], Levels]:
    """The titles, and the rows that head columns."""
    titles, levels = [], []
    for row in above:
        line = [_tidy(cell) for cell in row]
        filled = [j for j, text in enumerate(line) if text]
        if _is_title(line, filled, ages):
            titles.append(" ".join(line[j] for j in filled))
        elif [line[j].strip("()") for j in filled] != [str(k) for k in range(1, len(line) + 1)]:  # columns' numbers
            levels.append(line)
    if len(levels) > 1 and sum(map(bool, levels[-1])) == 1 and names_age(name := levels[-1][ages[0]]):
        levels.pop()  # the name of the ages, on a line of its own under the headers
        titles += filter(None, [levels[-1][ages[0]]])
        levels[-1][ages[0]] = name
    return titles, levels


def _repeating_groups(levels: Levels, columns: list[int]) -> list[list[int]]:
    """The columns under each repeat of the lowest full row of headings: qx, lx, ex and then qx, lx, ex again."""
    line = next((line for line in levels[::-1] if all(line[j] for j in columns)), None)
    groups: list[list[int]] = []
    for j in columns if line else ():
        if not groups or (line and line[j] == line[groups[-1][0]]):
            groups.append([])
        groups[-1].append(j)
    return groups if len(groups) > 1 else []


def _spread(levels: Levels, ages: tuple[int, ...], values: list[int]) -> Levels:
    """With each merged heading written over all its columns. It reaches to the next one at its level or above."""
    groups = _repeating_groups(levels, values)
    starts = {age + 1 for age in ages}
    spread: Levels = []
    for line in levels:
        own = ["" if j in ages else text for j, text in enumerate(line)]
        over_ages = [line[j] for j in ages if line[j] and not names_age(line[j])]
        if len(over_ages) > 1 and not any(own):  # each table's own title
            spread.append([next(filter(None, line[j::-1]), "") for j in range(len(line))])
            continue
        if len(ages) == 1 and sex_in(line[ages[0]]) and any(map(sex_in, own)) and not own[values[0]]:
            own[values[0]] = line[ages[0]]  # a heading that is merged from the column of ages on
        centred = [[own[j] for j in range(group[0], group[-1] + 1) if own[j]] for group in groups]
        if groups and all(len(texts) == 1 for texts in centred):
            for group, (text,) in zip(groups, centred, strict=True):
                own[group[0] : group[-1] + 1] = [text] * (group[-1] + 1 - group[0])
        lowest = line is levels[-1] and len(levels) > 1
        for j in range(1, len(own)):
            headed_below = any(lower[j] for lower in levels[len(spread) + 1 :])
            if not own[j] and j not in starts and j not in ages and (j not in values or (headed_below and not lowest)):
                own[j] = own[j - 1]
        changes = {j for j in range(1, len(own)) if own[j] != own[j - 1]}
        if not changes >= set(values):  # a row that names every column by itself groups none
            starts |= changes
        spread.append(own)
    return spread


def headed_columns(section: NumberBand, levels: Levels, ages: tuple[int, ...]) -> list[HeadedColumn]:
    """One for each column of numbers and each combination of the keys beside it, which lead its path."""
    body, width = [row for row in section.body if not is_total(row[ages[0]])], len(section.body[0])
    others = [j for j in range(width) if j not in ages and not any(is_remark(line[j]) for line in levels)]
    keys = [j for j in others if _is_key(j, body, levels, ages)]
    values = [j for j in others if j not in keys and any(looks_numeric(row[j]) for row in body)]
    values = [j for j in values if j > ages[0] or any(line[j] for line in levels)]  # not a column of row numbers
    for j in (j for j in values if not any(line[j] for line in levels)):
        row = next(row for row in body if looks_numeric(row[j]))
        raise InputError(f"has {shown(row[j])} under no header, in the row for {text_of(row[ages[0]])}. Head it.")
    spread = _spread(levels, ages, values) if values else levels
    groups: dict[tuple[str, ...], Rows] = defaultdict(list)
    key = ("",) * len(keys)
    for row in body:
        key = tuple(_tidy(row[j]) or before for j, before in zip(keys, key, strict=True))
        groups[key].append(row)
    columns = []
    for key, rows in groups.items():
        for j in sorted((*values, *_later_ages(body, ages, values))):
            age = max((each for each in ages if each < j), default=ages[0])
            name = next((line[age] for line in levels[::-1] if names_age(line[age])), "Age")
            kept = [row for row in rows if not (is_blank(row[age]) and is_blank(row[j]))]
            path = (*key, *(own[j] or line[j] * (j in ages) for own, line in zip(spread, levels, strict=True)))
            columns.append(HeadedColumn(path, name, [row[age] for row in kept], [row[j] for row in kept]))
    return columns


def _later_ages(body: Rows, ages: tuple[int, ...], values: list[int]) -> list[int]:
    """The columns of ages that close a table and do not repeat its own, as a select table's attained ages do."""
    closing = [
        (before, j)
        for before, j, after in zip(ages, ages[1:], (*ages[2:], len(body[0])), strict=False)
        if not any(j < value < after for value in values)
    ]
    return [j for before, j in closing if any(age_in(row[j]) != age_in(row[before]) for row in body)]


def _is_key(column: int, body: Rows, levels: Levels, ages: tuple[int, ...]) -> bool:
    """Whether a column tells series apart, or says what the one series is. Flags beside the numbers do neither."""
    cells = [row[column] for row in body if not is_blank(row[column])]
    if any(canonical(line[column]) in (*KEYS, "year", "cohort") for line in levels):
        return bool(cells) and not all(looks_numeric(cell) and float(len(set(cells))) > len(body) / 2 for cell in cells)
    if not cells or any(map(looks_numeric, cells)) or (column > ages[0] and all(len(text_of(c)) < 4 for c in cells)):
        return False
    return len(set(cells)) == 1 or len({row[ages[0]] for row in body}) < len(body)


def unfolded(columns: list[HeadedColumn]) -> list[HeadedColumn]:
    """With the pieces of a column that goes on beside or below itself joined, and exact repeats dropped."""
    whole: list[HeadedColumn] = []
    places: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for column in columns:
        alike = places[tuple(text.casefold() for text in column.path)]
        before = next((k for k in alike if continues(whole[k].ages, column.ages)), None)
        if before is not None:
            first = whole[before]
            whole[before] = replace(first, ages=first.ages + column.ages, cells=first.cells + column.cells)
        elif not any(whole[k] == column for k in alike):
            alike.append(len(whole))
            whole.append(column)
    return whole


def continues(earlier: list[Any], later: list[Any]) -> bool:
    """Whether the ages of `later` begin after those of `earlier` end."""
    last = next(filter(None, map(age_in, earlier[::-1])), None)
    first = next(filter(None, map(age_in, later)), None)
    return bool(last and first and first.start > last.start)
