"""The one registry of worksheet functions. Every host and all help are generated from it."""

import gc
import inspect
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from functools import cached_property
from typing import Any, get_type_hints

from xlmort.core.content_cache import content_key
from xlmort.core.errors import InputError, PassedOnError, about
from xlmort.core.model_warnings import collected, condensed, warn
from xlmort.core.named_columns import is_frame
from xlmort.data.cells import HOST_TYPES, Rows, as_rows, is_blank, pass_on_refusal
from xlmort.data.ranges import read_if_clean
from xlmort.functions.machinery.blas import one_thread
from xlmort.functions.machinery.cache import RESULTS, range_key
from xlmort.functions.machinery.catalogue_index import Registry
from xlmort.functions.machinery.examples import ExampleRange, example_arguments, formula_text
from xlmort.functions.machinery.grid import fill_grid, is_grid
from xlmort.functions.machinery.options import Option, build_options, options_of, read_options
from xlmort.functions.machinery.parameters import Parameter, describe, split_docstring
from xlmort.functions.machinery.readers import Spread
from xlmort.functions.machinery.results import to_cells

MAX_RANGE_CELLS = 20_000_000


@contextmanager
def _collector_paused() -> Iterator[None]:
    """While rows of cells are made: they hold no cycles, yet searching them takes a fifth of a portfolio's time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


class Category(StrEnum):
    DATA = "Data"
    DEMOGRAPHY = "Demography"
    MODELS = "Models"
    FORECASTING = "Forecasting"
    TABLES = "Life tables"
    PRICING = "Pricing"
    RISK = "Risk"
    SUPPORT = "Support"


class WorksheetFunction:
    """A typed function, called with cells and returning cells."""

    def __init__(
        self,
        compute: Callable[..., Any],
        category: Category,
        example: Mapping[str, Any],
        spills: Callable[[Mapping[str, Any]], bool] | None,
        slow: bool,
    ) -> None:
        self.compute = compute
        self.name = self.__name__ = compute.__name__
        self.__doc__ = compute.__doc__
        self.category = category
        self.example = example
        self.slow = slow
        self._spills = spills

    # Signatures are read on first use, which keeps the import quick.
    @cached_property
    def _described(self) -> tuple[list[Parameter], type | None, int]:
        return describe(self.compute, split_docstring(self.compute)[1])

    @property
    def parameters(self) -> list[Parameter]:
        return self._described[0]

    @property
    def summary(self) -> str:
        return split_docstring(self.compute)[0][0]

    @property
    def details(self) -> list[str]:
        return split_docstring(self.compute)[0][1:]

    @cached_property
    def options(self) -> dict[str, Option]:
        """The function's own options, and those with which its ranges are read."""
        if self._described[1] is None:
            return {}
        classes = [self._described[1], *(p.reader.options for p in self.parameters if p.reader and p.reader.options)]
        found: dict[str, Option] = {}
        for options_class in classes:
            for each in options_of(options_class).values():
                found.setdefault(each.name, each)
        return found

    @cached_property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Signature([inspect.Parameter(p.name, kind, default=None) for p in self.parameters])

    @cached_property
    def returns_value(self) -> bool:
        """Whether a call gives one value (or a grid of them), and never a table."""
        broadcasts = any(parameter.spread is not Spread.NONE for parameter in self.parameters)
        return broadcasts or get_type_hints(self.compute)["return"] in (float, int, str)

    def spills_table(self, arguments: Mapping[str, Any]) -> bool:
        """Whether this call is for a table, so that a refusal has room for its message."""
        return self._spills(arguments) if self._spills else not self.returns_value

    @property
    def usage(self) -> str:
        """Such as `LC_FIT(data, [exposures])`."""
        listed = [p for p in self.parameters if p.listed]
        names = [p.name if p.required else f"[{p.name}]" for p in listed]
        return f"{self.name}({', '.join(names)}{', ...' if len(listed) < len(self.parameters) else ''})"

    @property
    def example_formula(self) -> str:
        arguments = ", ".join(formula_text(self.example.get(p.name)) for p in self.parameters)
        return f"={self.name}({arguments.rstrip(', ')})"

    def run_example(self) -> Any:
        return self(**example_arguments(self.example))

    def example_range(self, name: str, description: str) -> ExampleRange:
        """This function's example result, for use in the examples of others."""
        return ExampleRange(name, description, self.run_example)

    def __repr__(self) -> str:
        return f"<worksheet function {self.usage}>"

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if kwargs or len(args) > len(self.parameters):
            given = self.__signature__.bind(*args, **kwargs).arguments
        else:
            given = dict(zip(self.__signature__.parameters, args, strict=False))
        try:
            ranges = {p.name: self._cells(p, given) for p in self.parameters}
            for name, rows in ranges.items():
                if len(rows) * len(rows[0]) > MAX_RANGE_CELLS:
                    raise InputError(f"{name} has more than {MAX_RANGE_CELLS:,} cells. Select just the data.")
            with collected() as found:
                result = self._found_or_evaluated(ranges)
        except InputError as error:
            raise self._signed(error) from None
        for message in condensed(found) if found else ():
            warn(message)
        with _collector_paused():
            return list(map(list.copy, result)) if isinstance(result, list) else result

    def _found_or_evaluated(self, ranges: Mapping[str, Rows]) -> Any:
        # A range is hashed once, for both caches. Single cells are hashed together.
        keys = {name: range_key(rows) for name, rows in ranges.items() if len(rows) * len(rows[0]) > 1}
        if any(is_frame(rows[0][0]) for rows in ranges.values()):
            return self._evaluate(ranges, keys)  # records from Python are slow to hash, and no host repeats the call
        cells = content_key([None if name in keys else rows for name, rows in ranges.items()])
        return RESULTS.fetch((self.name, cells, *keys.values()), lambda: self._evaluate(ranges, keys), _size)

    def _cells(self, parameter: Parameter, given: Mapping[str, Any]) -> Rows:
        value = given.get(parameter.name)
        if type(value) in HOST_TYPES:
            return read_if_clean(as_rows(value))
        from xlmort.functions.machinery.python_values import argument_cells, options_by_keyword  # which loads pandas

        if parameter.reader is None and isinstance(value, Mapping):
            return [[options_by_keyword(value, self.options)]]
        with about(parameter.name):
            return argument_cells(value, parameter.reader, parameter.spread, given)

    def _signed(self, error: InputError) -> InputError:
        return InputError(str(error) if isinstance(error, PassedOnError) else f"{self.name}: {error}")

    def _evaluate(self, ranges: Mapping[str, Rows], keys: Mapping[str, tuple[Hashable, int]]) -> Any:
        parameters, options_class, group_size = self._described
        for parameter in parameters:  # the first cause, before any error that it has brought about
            if parameter.reader and not parameter.reader.takes_anything:
                pass_on_refusal(ranges[parameter.name])
        options = read_options(ranges["options"], self.options) if options_class else {}
        grids = {p.name: ranges[p.name] for p in parameters if is_grid(p, ranges[p.name])}
        values = {
            p.name: p.read(ranges[p.name], options, keys.get(p.name))
            for p in parameters
            if p.reader and p.name not in grids
        }
        if options_class:
            values["options"] = build_options(options_class, options)
        with one_thread():
            if grids:
                return self._sign_cells(fill_grid(self.compute, parameters, grids, values, options))
            if group_size:
                result = self.compute(*self._groups(values, group_size))
            elif together := next((p.name for p in parameters if p.spread is Spread.TOGETHER), None):
                result = self.compute(**{**values, together: [values[together]]})[0]
            else:
                result = self.compute(**values)
        with _collector_paused():
            return to_cells(result)

    def _sign_cells(self, rows: Rows) -> Rows:
        return [[self._signed(cell) if isinstance(cell, InputError) else cell for cell in row] for row in rows]

    def _groups(self, values: Mapping[str, Any], size: int) -> list[Any]:
        """The plain arguments, then a tuple for each repeated group that is filled in."""
        arguments = [values[p.name] for p in self.parameters if not p.repeated]
        names = [p.name for p in self.parameters if p.repeated]
        for group in (names[start : start + size] for start in range(0, len(names), size)):
            blanks = [name for name in group if is_blank(values[name])]
            if not blanks:
                arguments.append(tuple(values[name] for name in group))
            elif len(blanks) < size:
                raise InputError(f"{blanks[0]} is blank. Give {' and '.join(group)} together.")
        return arguments


def _size(result: Any) -> int:
    return 32 * len(result) * len(result[0]) if isinstance(result, list) else 0


REGISTRY: Registry[WorksheetFunction] = Registry()


def worksheet(
    category: Category,
    example: Mapping[str, Any],
    spills: Callable[[Mapping[str, Any]], bool] | None = None,
    slow: bool = False,
) -> Callable[[Callable[..., Any]], WorksheetFunction]:
    """Register a function. Its annotations say how to read each argument, and its docstring is its help.

    `example` gives arguments by name. `spills` is for a function that returns a value or a table, depending on its
    arguments as they were given. `slow` marks one that can take a second or more, for which a host shows progress.
    """

    def register(compute: Callable[..., Any]) -> WorksheetFunction:
        function = WorksheetFunction(compute, category, example, spills, slow)
        return REGISTRY.add(function.name, compute.__module__, function)

    return register
