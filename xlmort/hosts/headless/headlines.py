"""What a calculated workbook says on its front page, found from the file alone."""

from xlmort.data.cells import text_of
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of
from xlmort.xlsx.package import Package

_RESULTS_SHEET = "Results"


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


def headline_lines(package: Package) -> list[str]:
    """The title, the answer, each result beside its label, and the outcome of the checks."""
    pairs = []
    for name, cell in named_results(package, front_only=True).items():
        sheet = package.sheets[cell.sheet]
        label = sheet.value(cell.row, cell.column - 1)
        shown = formatted(sheet.value(cell.row, cell.column), package.number_format(cell))
        pairs.append((label if isinstance(label, str) and label else name, shown))
    width = max((len(label) for label, _ in pairs), default=0)
    lines = [_text(package, "report_title"), _text(package, "answer")]
    lines += [f"  {label:<{width}}  {shown}" for label, shown in pairs]
    unmet, outcome = _text(package, "unmet_checks").splitlines(), _text(package, "checks")
    if unmet or "unmet_checks" not in package.defined_names() or outcome == "OK":
        lines += [f"Check: {line}" for line in unmet] or [outcome and f"Checks: {outcome}"]
    return [line for line in lines if line]


def warning_lines(package: Package, warnings: list[str]) -> list[str]:
    """A template words its formulas' warnings itself. Any that it does not show are added."""
    listed = [line for line in _text(package, "audit_warnings").splitlines() if line != "none"]
    is_worded = "unmet_checks" in package.defined_names()
    unlisted = [text for text in warnings if not is_worded or not any(text[:40] in line for line in listed)]
    return [f"Warning: {text}" for text in (*listed * is_worded, *unlisted)]
