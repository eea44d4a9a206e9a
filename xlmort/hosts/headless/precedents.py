"""Which formulas a result rests on, and which cells in error are the cause of the others."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from xlmort.hosts.headless.calculation import Fault
from xlmort.hosts.headless.sites import FormulaSite, FormulaSites
from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import calls_in
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References
from xlmort.xlsx.worksheet import Kind

_FUNCTION_OR_NUMBER = re.compile(r"^[A-Z_]+: |-?\d[\d.,]*")
_RANGE_TO_A_CALL = re.compile(r"\):|:[A-Za-z_.]+\(")  # such as A1:INDEX(...), which spans cells that it does not name


def _may_spill(site: FormulaSite) -> bool:
    text = site.stored.text
    if site.stored.kind is not Kind.PLAIN:
        return site.stored.kind is Kind.DYNAMIC
    return "#" in text or "ANCHORARRAY" in text or any(map(xlmort_function, calls_in(text)))


def formulas_behind(package: Package, results: Iterable[Area], sites: FormulaSites) -> Sequence[FormulaSite]:
    """All that the results could need under any inputs: every formula, if cells are reached by OFFSET or the like."""
    references, needed, seen, unread = References(package), set(), set(), list(results)
    while unread:
        area = unread.pop()
        if area in seen:
            continue
        seen.add(area)
        own, sheet = sites.at(area), package.sheets[area.sheet]
        is_one_cell = area == area.cell()
        is_constant = is_one_cell and not own and not sites.was_filled(area) and sheet.value(area.row, area.column)
        for site in [own] if own and is_one_cell else [] if is_constant else sites.by_sheet[area.sheet]:
            at = site.stored.area
            reaches = at.meets(area) or (at.row <= area.last_row and at.column <= area.last_column and _may_spill(site))
            if reaches and site not in needed:
                needed.add(site)
                found = [cells for _, cells in references.precedents(site.stored.text, at.sheet)]
                if _RANGE_TO_A_CALL.search(site.stored.text) or not all(isinstance(each, Area) for each in found):
                    return sites.all
                unread += [each for each in found if isinstance(each, Area)]
    return [site for site in sites.all if site in needed]


def root_causes(package: Package, faults: Sequence[Fault]) -> list[tuple[Fault, int]]:
    """The first of each kind of fault that no other cell's error has brought about, and how many are like it."""
    references, failed = References(package), defaultdict[str, dict[tuple[int, int], Fault]](dict)
    for fault in faults:
        failed[fault.cell.sheet][fault.cell.row, fault.cell.column] = fault
    formulas = [
        (formula, first)
        for name, own in failed.items()
        for formula in package.sheets[name].formulas()
        if (first := next(filter(None, map(own.get, formula.area.places())), None))
    ]
    areas = defaultdict(list)
    for formula, _ in formulas:
        areas[formula.area.sheet].append(formula.area)

    def follows_another(text: str, home: Area) -> bool:
        read = (cells for _, cells in references.precedents(text, home.sheet) if isinstance(cells, Area))
        return any(other != home and other.meets(cells) for cells in read for other in areas[cells.sheet])

    roots = [fault for formula, fault in formulas if not follows_another(formula.text, formula.area)]
    kinds = {fault: _FUNCTION_OR_NUMBER.sub("", fault.error.message) or fault.error.code for fault in roots or faults}
    counts = Counter(kinds.values())
    firsts = {kind: fault for fault, kind in reversed(kinds.items())}
    return [(firsts[kind], count) for kind, count in counts.items()]
