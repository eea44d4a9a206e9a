"""The series in a file of the SOA's site: its tables joined where they are parts of one, and named."""

import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, takewhile

import numpy as np

from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import Rows
from xlmort.data.evidence import without_padding, without_zeros_after_the_end
from xlmort.data.files.generic import read_wide
from xlmort.data.files.soa.select import joined_select
from xlmort.data.files.soa.tables import SiteTable, kind_of
from xlmort.data.files.source import FileSource
from xlmort.data.select_headers import SelectRows
from xlmort.data.series import Content, FileSeries, shortened
from xlmort.data.titles import names_generation_table, says_birth_years


@dataclass(frozen=True)
class SiteFile:
    name: str
    identity: str
    content_type: str
    tables: list[SiteTable]


def site_source(file: SiteFile, keyed: SelectRows | None) -> FileSource:
    if not file.tables:
        raise InputError("is from the SOA's table site, but holds no table. Download it again.")
    kinds = [kind_of(table, file.name, file.content_type) for table in file.tables]
    series, first = [], 0
    while first < len(file.tables):
        kind = kinds[first]
        alike = next((k for k in range(first, len(kinds)) if kinds[k] != kind), len(kinds))
        tables = file.tables[first:alike]
        if kind == "qx" and (parts := _select_parts(tables)):
            count = len(parts) + (len(tables) > len(parts) and _is_ultimate(tables[len(parts)]))
            ultimate = tables[len(parts)] if count > len(parts) else None
            read = partial(joined_select, parts, ultimate, file.identity.strip(), keyed)
            each = FileSeries((), read)
        elif kind in ("qx", "lx") and tables[0].axes == ("age",):
            count = _abridged_parts(tables)
            each = FileSeries((), partial(_by_age, tables[:count], kind))
        elif tables[0].axes == ("age", "calendar year"):
            count, measure = 1, Measure(kind) if kind in tuple(Measure) else None
            each = FileSeries((), partial(_by_year, file, tables[0], kind), measure)
        else:
            count, each = 1, FileSeries((), partial(_as_it_is, file, tables[0], kind))
        series.append((replace(each, tags=(f"Table {first + 1}", str(first + 1))), tables[0]))
        first += count
    names = _names([table for _, table in series])
    named = [replace(each, parts=(name or each.tags[0],)) for (each, _), name in zip(series, names, strict=True)]
    return FileSource(f"Society of Actuaries table {file.identity}: {file.name}", shortened(named))


def _names(tables: list[SiteTable]) -> list[str]:
    """What tells the descriptions apart: "Employee" in "RP-2014 Rates-Total Dataset-Employee-Male"."""
    for texts in ([table.name for table in tables], [table.description for table in tables]):
        phrases = [re.split(r"((?<!\d)[-\u2013]|[.,;:] )", text) for text in texts]
        start = _shared(phrases)
        end = _shared([own[start:][::-1] for own in phrases])
        names = ["".join(own[start : len(own) - end]).strip(" .,:;-\u2013")[-120:] for own in phrases]
        if len({name.casefold() for name in names}) == len(names):
            return names
    return [f"{name} (table {k})".strip() if names.count(name) > 1 else name for k, name in enumerate(names, 1)]


def _shared(lists: list[list[str]]) -> int:
    """How many items all the lists begin with, short of the whole of any."""
    count = len(list(takewhile(lambda items: len(set(items)) == 1, zip(*lists, strict=False))))
    return max(min(count, min(map(len, lists)) - 1), 0)


def _is_ultimate(table: SiteTable) -> bool:
    return table.axes[0] == "age" and len(table.across) == 1 and table.axes[-1] != "calendar year"


def _select_parts(tables: list[SiteTable]) -> list[SiteTable]:
    """The leading tables that hold one select table's issue ages. A one-year select period may have no duration."""
    first = tables[0]
    if first.axes == ("age",):
        described = len(tables) > 1 and "select" in first.description.casefold() and _is_ultimate(tables[1])
        return [first] if described and "ultimate" in tables[1].description.casefold() else []
    parts = [first] if first.axes == ("age", "duration") else []
    for table in tables[1:] if parts else ():
        if table.axes != first.axes or table.down[0] <= parts[-1].down[-1] or len(table.across) == 1:
            break
        parts.append(table)
    return parts


def _abridged_parts(tables: list[SiteTable]) -> int:
    """How many leading tables go on from each other in wider steps, as ages 0 and 1 do to 5, 10, 15."""
    count = 1
    for before, table in pairwise(tables):
        if table.axes != ("age",) or len(table.down) < 2:
            break
        step = table.down[1] - table.down[0]
        if step <= np.diff(before.down).max(initial=1) or not 0 < table.down[0] - before.down[-1] <= step:
            break
        count += 1
    return count


def _by_age(tables: list[SiteTable], kind: str, caveats: list[str]) -> Rows:
    if any(len(table.across) > 1 for table in tables):
        raise InputError("has several values at each age of a table by age alone. Download it again.")
    starts, values = np.concatenate([each.down for each in tables]), np.vstack([each.values for each in tables])
    steps = np.diff(starts)
    grouped = bool((steps > 1).any())
    if grouped and (len(tables) == 1 and (starts[-1] % 5 or (np.diff(steps) < 0).any())):
        raise InputError(f"skips age {starts[(steps > 1).argmax()] + 1}. Download it again.")
    ages = Axis(starts, np.append(steps, 1), open=grouped)
    if len(tables) > 1:
        caveats.append(f"its {len(tables)} parts are joined as one abridged table")
    if kind == "lx":
        caveats.append("its numbers are survivors")
    else:
        values = without_zeros_after_the_end(values, starts)
    return [["Age", kind], *([age, *row] for age, row in zip(ages.labels, tables[0].cells(values), strict=True))]


def _by_year(file: SiteFile, table: SiteTable, kind: str, caveats: list[str]) -> Content:
    """The site files period tables under Generational Mortality too, so only a name or survivors show generations."""
    said = f"{file.name}. {table.description}"
    by_birth = kind != "improvement" and (says_birth_years(said) or names_generation_table(said))
    by_birth = by_birth or (kind == "lx" and "generational" in file.content_type.casefold())
    values = without_padding(table.values, kind == "lx") if by_birth and kind in ("qx", "lx") else table.values
    body = [[age, *row] for age, row in zip(table.down.tolist(), table.cells(values), strict=True)]
    if by_birth or kind not in tuple(Measure):
        caveats += ["the years are years of birth"] * by_birth
        return [[f"{'cohort_' * by_birth}{kind}", *table.across.tolist()], *body]
    caveats += ["the years are read as calendar years"] * (kind == "qx")
    return read_wide([["", *table.across.tolist()], *body], table.notation, Measure(kind), caveats)


def _as_it_is(file: SiteFile, table: SiteTable, kind: str, caveats: list[str]) -> Rows:
    """A scale by age, or rates of something other than death, under labels that no function takes for mortality."""
    values = table.values
    if kind == "improvement" and np.nanmax(values) <= 0 and np.nanmin(values) < 0:
        caveats.append("it gives falling mortality as negative changes, so the signs are reversed")
        values = 0 - values
    if kind == "improvement" and re.search(r"lamb?da|trend", f"{file.name} {table.description}", re.IGNORECASE):
        caveats.append("these are trends F, by which q falls as exp(-F); the yearly improvement is 1 - exp(-F)")
    body = [[label, *row] for label, row in zip(table.down.tolist(), table.cells(values), strict=True)]
    if len(table.axes) == 1:
        if table.axes[0] == "duration" and table.down[0] == 0:
            return [["Duration", kind], *body]
        return [["Policy year" if table.axes[0] == "duration" else table.axes[0].capitalize(), kind], *body]
    return [[f"{kind} by {table.axes[0]} and {table.axes[1]}", *table.across.tolist()], *body]
