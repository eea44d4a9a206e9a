"""Headed columns gathered into plain tables: select tables, matrices, life tables and single columns."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.evidence import end_in_certain_death, rise_like_mortality
from xlmort.data.headers import canonical, per_named
from xlmort.data.labels import age_in, read_years, year_in
from xlmort.data.select_headers import SelectColumn, select_header
from xlmort.data.stacked.headings import HeadedColumn, Levels, continues, headed_columns, split_headings, unfolded
from xlmort.data.stacked.sections import NumberBand, find_sections, first_numbers, names_age
from xlmort.data.vocabulary import LIFE_TABLE_KINDS, OTHER_KINDS, RATE_KINDS, column_kind, sex_in, sex_words, symbol_in

_TOGETHER = (*LIFE_TABLE_KINDS, "deaths", "exposure", "population")  # the columns of one table
Named = tuple[str, HeadedColumn]


@dataclass(frozen=True)
class PlainTable:
    """A table with one title and one header row. `parts` name it, and `tags` are further words that are true of it."""

    parts: tuple[str, ...]
    rows: Rows
    tags: tuple[str, ...] = ()
    listed: bool = True


def find_panels(rows: Rows) -> list[PlainTable] | None:
    """The tables in trimmed rows. None if they hold one table under one header row, or no table by age."""
    if (found := first_numbers(rows)) is None:
        return None
    start, ages = found
    titles, levels = split_headings(rows[:start], ages)
    plain = _is_plain(levels, ages)
    if not levels or (plain and any(canonical(text) in ("year", "cohort") for text in levels[-1])):
        return None
    sections = find_sections(rows, start, ages)
    labels = [[row[ages[0]] for row in section.body] for section in sections]
    one_table = all(map(continues, labels, labels[1:]))
    titles, levels = split_headings(sections[0].above, ages)
    if not levels or (one_table and _is_plain(levels, ages)):
        return None
    corner = [line[j] for line in levels for j in range(ages[0] + 1) if line[j] and not names_age(line[j])]
    columns = unfolded(_all_columns(sections, ages, named=not one_table))
    if not columns:
        return None
    if any(canonical(text) == "cohort" for line in levels for text in line):
        titles.append("by year of birth")
    if not one_table:
        titles = titles[:-1]
    return _distinct(_panels(columns, [*titles, *(corner if len(ages) == 1 else ())]))


def _is_plain(levels: Levels, ages: tuple[int, ...]) -> bool:
    """Whether the last row of headings is enough by itself."""
    if not levels or len(ages) > 1:
        return False
    header, upper = levels[-1], levels[:-1]
    names = [text for j, text in enumerate(header) if text and j != ages[0]]
    if any(names_age(line[ages[0]]) for line in upper) and not header[ages[0]]:
        return False
    if len(set(names)) < len(names) or any(len({sex_in(text) for text in line} - {None}) > 1 for line in upper):
        return False
    if names_age(header[ages[0]]) and any(canonical(name) in ("year", "cohort") for name in names):
        return True
    kinds = [kind for kind in map(column_kind, names) if kind in RATE_KINDS]
    if len(set(kinds)) < len(kinds) and len(set(kinds)) > 1:
        return False
    if any(map(year_in, names)) and all(year_in(name) or canonical(name) == "total" for name in names[-2:]):
        return True
    if not names_age(header[ages[0]]):
        return not upper and any(canonical(name) in RATE_KINDS for name in names)
    over = [sum(bool(text) for text in line[ages[0] + 1 :]) for line in upper]
    return any(canonical(name) in RATE_KINDS for name in names) or max(over, default=0) < 2


def _all_columns(sections: list[NumberBand], ages: tuple[int, ...], named: bool) -> list[HeadedColumn]:
    """A section with no headings of its own has those before it. If `named`, its last title leads each path."""
    columns: list[tuple[str, HeadedColumn]] = []
    levels: Levels = []
    name = ""
    for section in sections:
        titles, own = split_headings(section.above, ages)
        if levels and len(own) == 1 and sum(map(bool, own[0])) == 1:  # a subheading over the numbers
            titles, own = ["".join(own[0])], []
        elif not levels and len(own) > 1 and sum(map(bool, own[-1])) == 1 and named:
            titles, own = ["".join(own[-1])], own[:-1]
        levels = own if len(own) >= len(levels) else [*levels[: len(levels) - len(own)], *own]
        name = titles[-1] if titles and named else name
        if any(age_in(row[j]) for row in section.body for j in ages):
            columns += [(name, column) for column in headed_columns(section, levels, ages)]
    depth = max((len(column.path) for _, column in columns), default=0)
    return [replace(c, path=(name, *[""] * (depth - len(c.path)), *c.path)) for name, c in columns]


def _panels(columns: list[HeadedColumn], titles: list[str]) -> list[PlainTable]:
    kinds = _kinds(columns)
    shared = [level[0] for level in zip(*(column.path for column in columns), strict=True) if len(set(level)) == 1]
    title, tags = "; ".join(filter(None, [*titles, *shared])), tuple(filter(None, shared))
    if selects := _select_panels(columns, title):
        return selects
    year = _level_of_years(columns, kinds)
    names = _names(columns, kinds, year)
    groups: dict[tuple[Any, ...], list[Named]] = defaultdict(list)
    for position, (kind, name, column) in enumerate(zip(kinds, names, columns, strict=True)):
        if year is not None:
            groups[name, kind].append((column.path[year], column))
            continue
        key = (name, 0) if kind in _TOGETHER else (name, -1 - position)
        while any(header == _header(kind, column) for header, _ in groups[key]):
            key = (name, key[1] + 1)
        groups[key].append((_header(kind, column), column))
    if year is None:
        return [_panel(name, title, "Age", group, tags) for (name, _), group in groups.items()]
    several = len(set(kinds)) > 1
    panels = [
        _panel((*name, kind) if several else name, title, _header(kind, group[0][1]) if kind else "Age", group, tags)
        for (name, kind), group in groups.items()
    ]
    tables: dict[tuple[str, ...], list[Named]] = defaultdict(list)
    for kind, name, column in zip(kinds, names, columns, strict=True):
        if several and kind in LIFE_TABLE_KINDS:
            tables[*name, column.path[year]].append((_header(kind, column), column))
    return panels + [replace(_panel(name, title, "Age", group, tags), listed=False) for name, group in tables.items()]


def _header(kind: str, column: HeadedColumn) -> str:
    per = max(map(per_named, column.path))
    name = kind or next(text for text in column.path[::-1] if text)
    name = f"value {name}" if not kind and (year_in(name) or age_in(name)) else name
    return f"{name} per {per}" if per != 1 and kind in ("qx", "mx", "") and per_named(name) == 1 else name


def _panel(name: tuple[str, ...], title: str, corner: str, group: list[Named], tags: tuple[str, ...]) -> PlainTable:
    ages = max((column.ages for _, column in group), key=len)
    cells = [column.cells for _, column in group]
    if any(column.ages != ages for _, column in group):
        ages = list(dict.fromkeys(age for _, column in group for age in column.ages))
        for _, column in (pair for pair in group if len(set(pair[1].ages)) < len(pair[1].ages)):
            raise InputError(f"has an age twice under {', '.join(filter(None, column.path))}. Give each age once.")
        cells = [list(map(dict(zip(c.ages, c.cells, strict=True)).get, ages)) for _, c in group]
    parts = tuple(dict.fromkeys(filter(None, name)))
    sexes = [words[0] for text in (*parts, *tags) if len(words := sex_words(text)) == 1 and words[0] != text]
    heading = "; ".join(filter(None, [title, *parts]))
    rows = [[corner, *(header for header, _ in group)], *map(list, zip(ages, *cells, strict=True))]
    return PlainTable(parts, [[f"{heading}.", *[None] * len(group)], *rows] if heading else rows, (*tags, *sexes))


def _numbers(column: HeadedColumn) -> tuple[Floats, Ints]:
    pairs = [
        (age.start, number_in(cell))
        for label, cell in zip(column.ages, column.cells, strict=True)
        if (age := age_in(label))
    ]
    values = np.array([np.nan if number is None else number for _, number in pairs], dtype=float)
    return values[:, None], np.array([age for age, _ in pairs], dtype=np.int64)


def _kinds(columns: list[HeadedColumn]) -> list[str]:
    """What each column holds by its headings. Rates that rise like those of a table of q beside them are q too."""
    kinds = [_kind(column.path) for column in columns]
    for k in (k for k, kind in enumerate(kinds) if kind == "lx"):
        before = next((i for i in range(k - 1, max(k - 5, -1), -1) if kinds[i] == "lx"), None)
        if before is not None and _are_years_lived(columns[before], columns[k]):
            kinds[k] = "nLx"
    unknown = {k: _numbers(columns[k]) for k, kind in enumerate(kinds) if not kind}
    if any(end_in_certain_death(*numbers) for numbers in unknown.values()):
        for k in (k for k, numbers in unknown.items() if rise_like_mortality(*numbers)):
            kinds[k] = "qx"
    return kinds


def _kind(path: tuple[str, ...]) -> str:
    kinds = [(column_kind(text), text) for text in path[::-1]]
    other = (kind for kind, _ in kinds if kind in ("improvement", *OTHER_KINDS))
    symbols = (kind for kind, text in kinds if symbol_in(text))
    counts = (
        name for text in path[::-1] for name in map(canonical, re.split(r"[\s_]+", text)[:2]) if name in _TOGETHER
    )
    plain = (name for name in map(canonical, path[::-1]) if name in _TOGETHER)
    words = (kind for kind, _ in kinds if kind)
    lapses = [kind for kind in other if kind in ("lapse", "improvement")][:1]
    found = (*lapses, *symbols, *plain, *words, *(name for name in counts if name in ("deaths", "exposure")))
    return next(iter(found), "")


def _are_years_lived(survivors: HeadedColumn, column: HeadedColumn) -> bool:
    """Whether a second lx is Lx in another letter case: it lies between each lx and the next."""
    (lx, ages), (lived, own) = _numbers(survivors), _numbers(column)
    same_sex = [*map(sex_in, survivors.path)] == [*map(sex_in, column.path)]
    if not same_sex or len(ages) < 2 or not np.array_equal(ages, own):
        return False
    mean = lived[:-1, 0] / np.diff(ages).clip(1)
    return bool(((lx[1:, 0] <= mean) & (mean <= lx[:-1, 0])).mean() > 0.8 and (lived != lx).any())


def _level_of_years(columns: list[HeadedColumn], kinds: list[str]) -> int | None:
    for level, texts in reversed(list(enumerate(zip(*(column.path for column in columns), strict=True)))):
        years = list(dict.fromkeys(texts))
        if all(map(year_in, years)) and (len(years) > 1 or len(set(kinds)) == 1):
            try:
                read_years(years)
            except InputError:
                continue  # periods that overlap name separate tables
            return level
    return None


def _names(columns: list[HeadedColumn], kinds: list[str], year: int | None) -> list[tuple[str, ...]]:
    """Each column's headings, without the levels that all share and those that only describe its measure."""
    has_y = any((match := symbol_in(text)) and match[2] for column in columns for text in column.path)
    names: list[list[str]] = [[] for _ in columns]
    for level, texts in enumerate(zip(*(column.path for column in columns), strict=True)):
        if level == year or len(set(texts)) == 1:
            continue
        described = {(kind, text.casefold()) for kind, text in zip(kinds, texts, strict=True) if kind in _TOGETHER}
        measures = {kind for kind, _ in described}
        describes = len(described) == len(measures) and len({sex_in(text) for _, text in described} - {None}) < 2
        for name, kind, text in zip(names, kinds, texts, strict=True):
            if kind not in _TOGETHER:
                name.append(text)
            elif not describes:
                name += _beside_measure(text, has_y) if len(measures) > 1 or has_y else [text]
    return [tuple(name) for name in names]


def _beside_measure(text: str, has_y: bool) -> list[str]:
    """What a header says besides its measure: Male in "Male qx". Beside qy for women, qx is for men."""
    if match := symbol_in(text):
        rest = f"{text[: match.start()]} {text[match.end() :]}".strip(" _-,()[]")
        return [rest, ("Female" if match[2] else "Male") * has_y]
    return [" ".join(word for word in re.split(r"[\s_]+", text) if canonical(word) not in _TOGETHER)]


def _select_panels(columns: list[HeadedColumn], title: str) -> list[PlainTable]:
    """A table for each run of durations, if every column belongs to one."""
    groups: list[list[Named]] = []
    for column in columns:
        term = next((text for text in column.path[::-1] if select_header(text)), None)
        if term is None:
            return []
        if not groups or term == groups[-1][0][0]:
            groups.append([])
        groups[-1].append((term, column))
    roles = [[each.role for header, _ in group if (each := select_header(header))] for group in groups]
    if not all(len(own) > 1 and own[0] is SelectColumn.SELECT for own in roles):
        return []
    panels = []
    for group in groups:
        rates = [
            c.path
            for header, c in group
            if (t := select_header(header)) and t.role in (SelectColumn.SELECT, SelectColumn.ULTIMATE)
        ]
        name = tuple(level[0] for level in zip(*rates, strict=True) if len(set(level)) == 1 and level[0] not in title)
        longest = max((column.ages for _, column in group), key=len)
        padded = [(header, _on_rows(column, longest)) for header, column in group]
        panels.append(_panel(name, title, group[0][1].age_name, padded, ()))
    return panels


def _on_rows(column: HeadedColumn, ages: list[Any]) -> HeadedColumn:
    """A select column on all the rows of its table, among which those of ultimate rates alone have no issue age."""
    if column.ages == ages or not any(map(is_blank, ages)):
        return column
    cells = dict(zip(column.ages, column.cells, strict=True))
    return replace(column, ages=ages, cells=[None if is_blank(age) else cells.get(age) for age in ages])


def _distinct(panels: list[PlainTable]) -> list[PlainTable]:
    """Tables that their headings do not tell apart are numbered."""
    seen: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for position, panel in enumerate(panels):
        seen[tuple(text_of(part).casefold() for part in panel.parts)].append(position)
    for positions in (positions for positions in seen.values() if len(positions) > 1):
        for number, position in enumerate(positions, 1):
            panels[position] = replace(panels[position], parts=(*panels[position].parts, f"table {number}"))
    return panels
