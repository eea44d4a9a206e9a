"""All that a workbook or a program may rely on, as plain data."""

import inspect

import xlmort
from tests.workbook_checks import laid_out
from xlmort.cli import app
from xlmort.functions import REGISTRY
from xlmort.workbooks.templates import NAMES


def _function(function):
    result = function.run_example()
    is_table = isinstance(result, list) and not function.returns_value
    return {
        "arguments": [parameter.name for parameter in function.parameters],
        "required": [parameter.name for parameter in function.parameters if parameter.required],
        "choices": {p.name: list(p.reader.choices) for p in function.parameters if p.reader and p.reader.choices},
        "options": {name: list(option.reader.choices) for name, option in function.options.items()},
        "header": [cell for cell in result[0] if isinstance(cell, str)] if is_table else [],
    }


def _python(public):
    """A function's arguments by position, and every name that it takes; or what a class adds to its base."""
    if not inspect.isfunction(public):
        return {"positions": [], "names": [n for n in getattr(public, "__dict__", ()) if not n.startswith("_")]}
    declared = inspect.signature(public).parameters.values()
    return {
        "positions": [each.name for each in declared if each.kind is each.POSITIONAL_OR_KEYWORD],
        "names": [each.name for each in declared],
    }


def public_surface():
    commands = app.commands
    books = {name: laid_out(name) for name in NAMES}
    return {
        "functions": {name: _function(function) for name, function in REGISTRY.items()},
        "python": {name: _python(getattr(xlmort, name)) for name in xlmort.__all__},
        "commands": {
            name: [flag for each in command.params for flag in each.opts] for name, command in commands.items()
        },
        "templates": {name: [line.name for line in book.inputs + book.results] for name, book in books.items()},
    }
