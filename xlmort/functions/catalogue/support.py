"""Help, errors, warnings and the version."""

from enum import Enum
from typing import Annotated

import xlmort
from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import Rows, error_in, text_of
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.machinery.options import Option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import REGISTRY, Category, worksheet


def _message_in(rows: Rows) -> str:
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if error := error_in(cell):
                below = rows[1][0] if (i, j) == (0, 0) and len(rows) > 1 else None
                said = below if isinstance(below, str) and ": " in below else ""
                return error.message or said or f"{error.code} was not made by an xlmort function in this cell."
    return ""


@worksheet(Category.SUPPORT, example={"cell": TEXTBOOK})
def XLMORT_ERROR(cell: Annotated[str, Reader(_message_in, takes_range=True, takes_anything=True)]) -> str:
    """Why an xlmort function gave #VALUE! in a cell, and the cure. Empty if the cell has no error.

    Args:
        cell: The cell with the error. In a range, the first error is explained.
    """
    return cell


@worksheet(Category.SUPPORT, example={"cell": TEXTBOOK})
def XLMORT_WARNINGS(cell: Annotated[str, Reader(lambda rows: "", takes_range=True, takes_anything=True)]) -> str:
    """The warnings of the xlmort formula in a cell, one to a line. Empty if it has none.

    A warning is for a result that is right for what was asked, but probably not what was meant. In Python it is a
    `ModelWarning`.

    Args:
        cell: The cell with the formula. In a range, every formula's warnings are given, each once.
    """
    return cell  # values carry no warnings: a host that can see the cell's formula answers in place of this


def describe_option(each: Option) -> str:
    """An option's help, with its choices and its default."""
    choices = f" One of: {', '.join(each.reader.choices)}." if each.reader.choices and each.default is not False else ""
    parts = each.default if isinstance(each.default, tuple) else (each.default,)
    default = " ".join(text_of(part.value if isinstance(part, Enum) else part) for part in parts)
    return f"{each.help}{choices}" + (f" Default: {default}." if default and each.default is not False else "")


@worksheet(Category.SUPPORT, example={"function": "LIFE_EXPECTANCY"})
def XLMORT_HELP(function: str | None = None) -> Rows:
    """The list of functions, or one function's arguments, options and example.

    Args:
        function: The name of a function. Leave it out for the list.
    """
    if function is None:
        ordered = sorted(REGISTRY.values(), key=lambda each: (list(Category).index(each.category), each.name))
        return [["Function", "Category", "Description"], *([f.name, f.category, f.summary] for f in ordered)]
    found = REGISTRY.get(function.upper())
    if found is None:
        raise InputError(f'function is "{function[:40]}", which xlmort does not have. {suggest(function, REGISTRY)}')
    return [
        ["Item", "Kind", "Description"],
        [found.usage, "function", found.summary],
        *(["", "note", paragraph] for paragraph in found.details),
        *([p.name, "required" if p.required else "optional", p.help] for p in found.parameters if p.listed),
        *([name, "option", describe_option(each)] for name, each in found.options.items()),
        ["", "example", found.example_formula.removeprefix("=")],
    ]


@worksheet(Category.SUPPORT, example={})
def XLMORT_VERSION() -> str:
    """The version of xlmort that is calculating."""
    return xlmort.__version__
