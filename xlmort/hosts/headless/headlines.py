"""What a calculated workbook says on its front page, found from the file alone."""

from collections.abc import Mapping, Sequence

from xlmort.data.cells import text_of
from xlmort.functions.layouts.models.sections import NONE
from xlmort.hosts.headless.shared_copies import USE_THE_ORIGINAL, is_out_of_date, stale_states
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of
from xlmort.xlsx.package import Package

_RESULTS_SHEET = "Results"
_TELLING = 40  # the characters by which a warning is known, as a template may reword its cure


def named_results(package: Package, front_only: bool = False) -> dict[str, Area]:
    """The named formulas that give one number each, on the first sheet and on a template's sheet of results."""
    first = next(iter(package.sheets))
    sheets = [first, *[_RESULTS_SHEET] * (_RESULTS_SHEET in package.sheets and not front_only)]
    calculated = {formula.area.cell() for name in sheets for formula in package.sheets[name].formulas()}
    cells = {name: area_of(target, "") for name, target in package.defined_names().items()}
    found = {
        name: cell
        for name, cell in cells.items()
        if cell and cell in calculated and not isinstance(package.sheets[cell.sheet].value(cell.row, cell.column), str)
    }
    return dict(sorted(found.items(), key=lambda pair: (pair[1].sheet != first, pair[1].column, pair[1].row)))


def formatted(value: object, number_format: str) -> str:
    """Roughly as a cell shows it: the decimals, the thousands and the percent sign of its format."""
    shape = number_format.split(";")[0]
    if not isinstance(value, float) or "0" not in shape:
        return f"{value:.6g}" if isinstance(value, float) else text_of(value)
    decimals = shape.partition(".")[2].count("0")
    return f"{value:{',' * (',' in shape)}.{decimals}{'%' if '%' in shape else 'f'}}"


def _text(package: Package, name: str) -> str:
    return text_of(package.named_value(name)) if name in package.defined_names() else ""


def headline_lines(package: Package, cells: Mapping[str, Area]) -> list[str]:
    """The title, the answer, and these named cells beside their labels."""
    pairs, stale = [], stale_states(package)
    for name, cell in cells.items():
        sheet = package.sheets[cell.sheet]
        beside = (sheet.value(cell.row, column) for column in range(cell.column - 1, 0, -1))
        label = next((each for each in beside if each is not None), None)  # a label may be merged over several cells
        shown = formatted(sheet.value(cell.row, cell.column), package.number_format(cell))
        shown = "out of date" if is_out_of_date(package, cell, stale) else shown
        pairs.append((label if isinstance(label, str) and label else name, shown))
    width = max((len(label) for label, _ in pairs), default=0)
    titles = _text(package, "report_title"), "" if stale else _text(package, "answer")
    return [*filter(None, titles), *(f"  {label:<{width}}  {shown}" for label, shown in pairs)]


def verdict_lines(package: Package, warnings: Sequence[str]) -> list[str]:
    """The outcome of the checks, and each warning. A template words its own; those that it does not show are added."""
    if stale_states(package):  # its checks then compare live results with frozen ones
        return [f"Warning: this is a shared copy, and some results cannot follow its inputs. {USE_THE_ORIGINAL}"]
    if "unmet_checks" not in package.defined_names():
        outcome = _text(package, "checks")
        return [f"Checks: {outcome}"] * bool(outcome) + [f"Warning: {text}" for text in warnings]
    listed = [line for line in _text(package, "audit_warnings").splitlines() if line != NONE]
    listed += [text for text in warnings if not any(text[:_TELLING] in line for line in listed)]
    unmet = [f"Check: {line}" for line in _text(package, "unmet_checks").splitlines()]
    holding = "Checks: all hold, but read the warnings." if listed else "Checks: all OK"
    return [*(unmet or [holding]), *(f"Warning: {text}" for text in listed)]
