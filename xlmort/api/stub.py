"""The typed stub of `xlmort`, generated from the registry, for editors and type checkers."""

import inspect
import textwrap
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from xlmort.api.twins import help_of, python_name, result_of, signature_of
from xlmort.data.cells import text_of
from xlmort.functions import REGISTRY
from xlmort.functions.machinery.readers import Reader, Spread, read_flag, read_number, read_whole_number
from xlmort.functions.machinery.registry import WorksheetFunction

_HEAD = '''# Generated from the registry by `python -m tests.regenerate`. Edit the functions, not this file.
"""Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, overload

import numpy as np
import pandas as pd

from xlmort.api.fitted_model import FittedModel as FittedModel
from xlmort.api.reading import read as read
from xlmort.api.reading import sample as sample
from xlmort.api.tables import ResultStatistics as ResultStatistics
from xlmort.api.tables import ResultTable as ResultTable
from xlmort.core.errors import InputError as InputError
from xlmort.core.model_warnings import ModelWarning as ModelWarning

__version__: str
_One: TypeAlias = float | str | date | np.number[Any]
_Many: TypeAlias = _One | Sequence[Any] | np.ndarray[Any, Any] | pd.Series[Any] | pd.Index[Any] | pd.DataFrame
_Range: TypeAlias = object
'''
_PLAIN: dict[Any, str] = {
    read_number: "SupportsFloat",
    read_whole_number: "SupportsIndex",
    read_flag: "bool",
    text_of: "str",
}


def _annotation(reader: Reader) -> str:
    if reader.takes_range:
        return "_Range"
    if reader.read in _PLAIN:
        return _PLAIN[reader.read]
    if reader.choices:
        forms = (form for choice in reader.choices for form in (choice, choice.replace("-", "_"), choice.lower()))
        return f"Literal[{', '.join(map(repr, dict.fromkeys(forms)))}]"
    return "_One"


def _returned(function: WorksheetFunction) -> str:
    """The type of the example's result, unless an argument or an option can choose another."""
    hint = get_type_hints(function.compute)["return"]
    choices = get_args(hint) if get_origin(hint) in (Union, UnionType) else ()
    kinds = {getattr(kind, "__name__", "") for kind in choices}
    names = {*function.options, *(parameter.name for parameter in function.parameters)}
    if "output" in names or kinds & {"float", "str", "Fit"}:
        return "Any"
    result = function.run_example()
    kind = type(result_of(result) if isinstance(result, list) else result).__name__
    return "Any" if kind == "ndarray" or (kind == "ResultStatistics" and "DataFrame" in kinds) else kind


def _definition(function: WorksheetFunction, spread_type: str, returned: str, documented: bool) -> str:
    types = {python_name(name): _annotation(each.reader) for name, each in function.options.items()}
    for p in function.parameters:
        if p.reader:
            one = _annotation(p.reader)
            types[python_name(p.name)] = one if p.spread is Spread.NONE else spread_type
    parts, starred = [], False
    for each in signature_of(function).parameters.values():
        if each.kind is inspect.Parameter.VAR_POSITIONAL:
            parts.append(f"*{each.name}: _Range")
            starred = True
            continue
        if each.kind is inspect.Parameter.KEYWORD_ONLY and not starred:
            parts.append("*")
            starred = True
        optional = each.default is None
        parts.append(f"{each.name}: {types[each.name]}{' | None = None' * optional}")
    listed = "".join(f"    {part},\n" for part in parts)
    text = help_of(function).replace("\\", "\\\\").replace('"""', "'''")
    body = f'\n    """{textwrap.indent(text, "    ").lstrip()}\n    """' if documented else " ..."
    return f"def {function.name.lower()}(\n{listed}) -> {returned}:{body}\n"


def stub_text() -> str:
    parts = [_HEAD]
    for function in REGISTRY.values():
        if any(parameter.spread is not Spread.NONE for parameter in function.parameters):
            parts.append("@overload\n" + _definition(function, "_One", "float", documented=True))
            parts.append("@overload\n" + _definition(function, "_Many", "Any", documented=False))
        else:
            parts.append(_definition(function, "", _returned(function), documented=True))
    return "\n".join(parts)
