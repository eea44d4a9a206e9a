"""A worksheet function as a Python function: options are keywords, and results are pandas objects."""

import inspect
import keyword
import textwrap
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from xlmort.api.broadcasts import grid_of, labelled_arguments
from xlmort.api.fitted_model import FittedModel
from xlmort.api.tables import column_of, statistics_of, table_of
from xlmort.core.errors import suggest
from xlmort.data.cells import Rows
from xlmort.functions.catalogue.support import describe_option
from xlmort.functions.machinery.readers import Spread
from xlmort.functions.machinery.registry import WorksheetFunction

_Declared = inspect.Parameter
_ROW_FOR_EACH_RECORD = ("Policy", "Member", "factor")
_HELP_WIDTH = 100
_ENTRY = textwrap.TextWrapper(_HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)


def python_name(name: str) -> str:
    return f"{name}_" if keyword.iskeyword(name) else name


def signature_of(function: WorksheetFunction) -> inspect.Signature:
    """The sheet's arguments in order, without `options`. Those after it, and the options, go by keyword only."""
    declared: list[_Declared] = []
    kind: Any = _Declared.POSITIONAL_OR_KEYWORD
    for parameter in function.parameters:
        if parameter.repeated:
            declared.append(_Declared("more", _Declared.VAR_POSITIONAL))
            break
        if parameter.reader is None:
            kind = _Declared.KEYWORD_ONLY
        else:
            default = _Declared.empty if parameter.required else None
            declared.append(_Declared(python_name(parameter.name), kind, default=default))
    names = {each.name for each in declared}
    options = [python_name(name) for name in function.options if python_name(name) not in names]
    return inspect.Signature([*declared, *(_Declared(name, _Declared.KEYWORD_ONLY, default=None) for name in options)])


def help_of(function: WorksheetFunction) -> str:
    def entries(title: str, helps: Mapping[str, str]) -> list[str]:
        lines = [_ENTRY.fill(f"{python_name(name)}: {text}") for name, text in helps.items()]
        return ["\n".join([title, *lines])] if lines else []

    paragraphs = [textwrap.fill(each, _HELP_WIDTH) for each in (function.summary, *function.details)]
    arguments = entries("Args:", {p.name: p.help for p in function.parameters if p.listed and p.reader})
    options = entries("Options:", {name: describe_option(each) for name, each in function.options.items()})
    return "\n\n".join([*paragraphs, *arguments, *options, f"In a sheet: {function.example_formula}"])


def _is_parameter_sheet(rows: Rows) -> bool:
    return rows[0][:2] == ["Item", "Value"] and len(rows[0]) > 3 and any(row[0] == "format" for row in rows)


def result_of(rows: Rows, records: object = None) -> Any:
    """A table's cells as the object that suits them."""
    if _is_parameter_sheet(rows):
        return FittedModel(rows)
    if rows[0] in (["Statistic", "Value"], ["Item", "Value"]):
        return statistics_of(rows)
    if not any(isinstance(cell, str) and cell for cell in rows[0]):  # a list or a block with no header
        return column_of([cell for row in rows for cell in row]).reshape(len(rows), -1).squeeze()
    if isinstance(records, pd.DataFrame) and len(records) == len(rows) - 1 and rows[0][0] in _ROW_FOR_EACH_RECORD:
        return table_of(rows, records.index)  # so that a column can be put beside the records
    return table_of(rows)


def _call(function: WorksheetFunction, bound: Mapping[str, Any]) -> Any:
    own = {python_name(p.name): p.name for p in function.parameters if p.reader}
    given = {own[name]: value for name, value in bound.items() if name in own}
    options = {name.rstrip("_"): value for name, value in bound.items() if name not in own and name != "more"}
    if "more" in bound:
        given |= dict(zip((p.name for p in function.parameters if p.repeated), bound["more"], strict=False))
        if len(given) < len(bound) - len(options) - 1 + len(bound["more"]):
            raise TypeError(f"{function.name.lower()}() takes at most {len(own)} arguments")
    labelled = labelled_arguments(function, given)
    result = function(**(given | labelled), **({"options": options} if options else {}))
    spreading = [p for p in function.parameters if p.spread is not Spread.NONE and p.name in given]
    varying = {
        p.name: given[p.name]
        for p in spreading
        if p.name in labelled or (isinstance(given[p.name], list | tuple | range | np.ndarray | pd.Index))
    }
    if spreading and (isinstance(result, list) or labelled or any(np.shape(v)[:1] == (1,) for v in varying.values())):
        return grid_of(function.name.lower(), result if isinstance(result, list) else [[result]], varying, labelled)
    records = given.get("policies", next(iter(given.values()), None))
    return result_of(result, records) if isinstance(result, list) else result


@cache
def twin_of(function: WorksheetFunction) -> Callable[..., Any]:
    name, signature = function.name.lower(), signature_of(function)

    def twin(*args: Any, **kwargs: Any) -> Any:
        for unknown in (each for each in kwargs if each not in signature.parameters):
            raise TypeError(f'{name}() has no argument or option "{unknown}". {suggest(unknown, signature.parameters)}')
        try:
            bound = signature.bind(*args, **kwargs).arguments
        except TypeError as error:
            raise TypeError(f"{name}(): {error}. See help(xlmort.{name}).") from None
        return _call(function, bound)

    twin.__name__ = twin.__qualname__ = name
    twin.__module__, twin.__doc__ = "xlmort", help_of(function)
    twin.__annotations__ = {}
    twin.__signature__ = signature  # type: ignore[attr-defined]
    return twin
