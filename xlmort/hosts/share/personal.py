"""Leaving personal data out of a shared copy: names, addresses, identifiers and dates of birth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xlmort.core.errors import InputError
from xlmort.data.cells import number_in, text_of
from xlmort.hosts.share.detaching import calls_xlmort, plain_calls
from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import rewrite
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References
from xlmort.xlsx.worksheet import StoredFormula

LISTED = "personal_columns"  # a named cell with further headers, between semicolons
MARKED = "personal_cells"  # the start of the name of any other range to clear
_PENSIONS = ("VALUE", "SENSITIVITIES", "SHOCKS", "RUN_OFF", "ONE_YEAR_VAR")
LISTS_OF_PEOPLE = {  # the places of such arguments; asking the registry would load every function in the workbook
    **dict.fromkeys((f"PENSION_{name}" for name in _PENSIONS), (0,)),
    **dict.fromkeys(("MEMBER_TERMS", "EXPOSED_TO_RISK", "GOMPERTZ_FIT", "PORTFOLIO_VALUE", "PROFIT_TEST"), (0,)),
    **dict.fromkeys(("POLICY_FACTORS", "SIMULATE_PORTFOLIO"), (1,)),
    "ANALYSIS_OF_CHANGE": (0, 6),
}
_SHOWS_BIRTHS = "MEMBER_TERMS"
_HEADER_ROWS = 10  # titles may stand above the header
_SHORTEST_TRACE = 5  # characters of a cleared text that is also cleared wherever else it stands


@dataclass(frozen=True)
class PersonalData:
    headers: Sequence[str]
    areas: Sequence[Area]


def _lists_of_people(references: References, formulas: Sequence[StoredFormula]) -> list[Area]:
    """The ranges that functions are given as members, records or policies."""
    found: dict[Area, None] = {}
    for formula in formulas:

        def note(called: str, arguments: list[str], sheet: str = formula.area.sheet) -> None:
            places = LISTS_OF_PEOPLE.get(xlmort_function(called) or "", ())
            for place, argument in enumerate(arguments):
                for _, cells in references.precedents(argument, sheet) if place in places else ():
                    if isinstance(cells, Area):
                        spill = next((f.area for f in formulas if f.area.cell() == cells), cells)
                        found[references.used_part(spill)] = None

        rewrite(plain_calls(formula.text), note)
    return list(found)


def _personal_columns(package: Package, table: Area, listed: set[str]) -> Iterator[tuple[str, Area]]:
    from xlmort.functions.layouts.pensions.member_headers import column_meaning, is_personal

    top = package.sheets[table.sheet].values(table.part(height=min(table.height, _HEADER_ROWS)))
    row = next((i for i, cells in enumerate(top) if sum(isinstance(c, str) and bool(c) for c in cells) > 1), 0)
    for column, header in enumerate(top[row] if row + 1 < table.height else ()):
        named = isinstance(header, str) and header.strip()
        if named and (named.casefold() in listed or is_personal(named) or "born" in (column_meaning(named) or "")):
            yield named, table.part(row + 1, column, width=1)


def personal_data(package: Package, formulas: Sequence[StoredFormula]) -> PersonalData:
    """Where it is in a workbook, whose xlmort formulas are given."""
    references, names = References(package), package.defined_names()
    typed = text_of(package.named_value(LISTED)) if LISTED in names else ""
    listed = {header.strip().casefold() for header in typed.split(";")}
    tables = _lists_of_people(references, formulas)
    columns = [found for table in tables for found in _personal_columns(package, table, listed)]
    marked = [references.used_part(package.locate(name)) for name in names if name.startswith(MARKED)]
    marked += [formula.area for formula in formulas if f"{_SHOWS_BIRTHS}(" in formula.text.upper()]
    return PersonalData(list(dict.fromkeys(header for header, _ in columns)), [area for _, area in columns] + marked)


def _refuse_hidden_copies(package: Package, data: PersonalData) -> None:
    """A pivot table and a filter each store values of their own, which clearing the cells would leave behind."""
    if any(part.startswith("xl/pivotCache/") for part in package.parts):
        raise InputError(
            "has a pivot table, which keeps a hidden copy of its data. In a copy of the workbook, replace each pivot "
            "table by its values, and share that."
        )
    for name, sheet in package.sheets.items():
        for chooser in (each for root in (sheet.root, *package.tables_on(name)) for each in root.iter("{*}autoFilter")):
            for column in filter(len, chooser.iterfind("{*}filterColumn")):  # an empty one only hides its button
                cells = Area.parse(name, chooser.get("ref")).part(across=int(column.get("colId")), width=1)
                if any(area.sheet == name and area.meets(cells) for area in data.areas):
                    raise InputError(
                        f"has a filter on the personal column {name}!{cells.a1}, which keeps the values that it "
                        "picks. Clear that filter, save, and share again."
                    )


def leave_out(package: Package, data: PersonalData) -> None:
    """Clear the cells and every copy of their text. Formulas in them go, and those that read them become values."""
    if not data.areas:
        raise InputError(
            f'has no personal columns that xlmort can find. List their headers in a cell named {LISTED}, as in "Name; '
            'Address", or share it as it is.'
        )
    _refuse_hidden_copies(package, data)
    references, traces = References(package), set()
    for sheet in package.sheets.values():
        for formula in sheet.formulas():
            read = (cells for _, cells in references.precedents(formula.text, sheet.name) if isinstance(cells, Area))
            touched = (formula.area, *read) if not calls_xlmort(formula.text) else (formula.area,)
            if any(area.sheet == cells.sheet and area.meets(cells) for cells in touched for area in data.areas):
                sheet.freeze(formula.area)
    for area in data.areas:
        sheet, is_column = package.sheets[area.sheet], area.width == 1
        for place in sheet.filled(area):
            if is_column and isinstance(value := sheet.value(*place), str) and number_in(value) is None:
                traces.add(value.strip())
            sheet.set_constant(*place, None)
    traces = {text for text in traces if len(text) >= _SHORTEST_TRACE}
    for sheet in package.sheets.values() if traces else ():
        for place in sheet.cells:
            if isinstance(value := sheet.value(*place), str) and value.strip() in traces:
                sheet.set_result(*place, "")
    package.drop_unused_strings()
    package.refresh_charts()
