"""The function reference, as Markdown pages generated from the registry."""

from xlmort.data.cells import text_of
from xlmort.functions import REGISTRY
from xlmort.functions.catalogue.support import describe_option
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.registry import Category, WorksheetFunction

_NOTICE = "<!-- Generated from the registry by `python -m tests.regenerate`. Edit the docstrings, not this page. -->"
_HEADERS_SHOWN = 14


def _page_name(category: Category) -> str:
    return f"{category.value.lower().replace(' ', '-')}.md"


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _outcome(function: WorksheetFunction) -> str:
    result = function.run_example()
    if not isinstance(result, list):
        return f"gives {result:.5g}." if isinstance(result, float) else f'gives "{result}".'
    size = f"spills {len(result[0])} column{'s' if len(result[0]) > 1 else ''}"
    if function.returns_value:
        return f"{size} of values."
    header = ", ".join(text_of(cell) for cell in result[0][:_HEADERS_SHOWN])
    return f"{size} headed `{header}{', ...' if len(result[0]) > _HEADERS_SHOWN else ''}`."


def _entry(function: WorksheetFunction) -> str:
    parts = [f"## {function.name}", f"`{function.usage}`", function.summary, *function.details]
    if listed := [p for p in function.parameters if p.listed and p.reader]:
        parts.append(_table(("Argument", "Meaning"), [(f"`{p.name}`", p.help) for p in listed]))
    if function.options:
        options = [(f"`{name}`", describe_option(each)) for name, each in function.options.items()]
        parts.append(_table(("Option", "Meaning"), list(options)))
    parts.append(f"Example: `{function.example_formula}` {_outcome(function)}")
    return "\n\n".join(parts)


def reference_pages() -> dict[str, str]:
    """The text of each page, by file name."""
    pages, index = {}, ["# Function reference", _NOTICE]
    index.append(
        "Arguments in square brackets are optional. [Conventions](../conventions.md) describes the ranges, options "
        'and errors that all functions share. In a sheet, `=XLMORT_HELP("LC_FIT")` shows the same help.'
    )
    for category in Category:
        functions = sorted((f for f in REGISTRY.values() if f.category is category), key=lambda f: f.name)
        page = _page_name(category)
        pages[page] = "\n\n".join([f"# {category.value} functions", _NOTICE, *map(_entry, functions)]) + "\n"
        links = [(f"[{f.name}]({page}#{f.name.lower()})", f.summary) for f in functions]
        index += [f"## {category.value}", _table(("Function", "Gives"), list(links))]
    ranges = {
        v.name: v.description for f in REGISTRY.values() for v in f.example.values() if isinstance(v, ExampleRange)
    }
    index += ["## The ranges in the examples", "The self-test workbook holds each of them, and runs every example."]
    index.append(_table(("Name", "Holds"), [(f"`{name}`", ranges[name]) for name in sorted(ranges)]))
    return pages | {"README.md": "\n\n".join(index) + "\n"}
