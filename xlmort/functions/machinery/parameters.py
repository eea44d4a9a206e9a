"""A worksheet function's arguments, described from its signature and docstring."""

import inspect
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, is_dataclass
from typing import Any, get_args, get_type_hints

from xlmort.core.errors import InputError, PassedOnError
from xlmort.data.cells import Rows, error_in, is_blank, trimmed
from xlmort.functions.machinery.cache import ARGUMENTS, range_key
from xlmort.functions.machinery.options import build_options
from xlmort.functions.machinery.readers import Reader, Repeat, Spread, reader_for

OPTIONS_HELP = 'Settings such as "name=value; name=value", or a two-column range. XLMORT_HELP lists them.'


@dataclass(frozen=True)
class Parameter:
    """One argument as a host shows it. The `options` argument alone has no reader."""

    name: str
    help: str
    required: bool
    default: Any
    reader: Reader | None
    spread: Spread = Spread.NONE
    repeated: bool = False  # one of a numbered series, such as name1, name2

    @property
    def listed(self) -> bool:
        """Whether help shows it: a numbered series is shown only as far as it is required."""
        return self.required or not self.repeated

    def blank(self) -> Any:
        if self.required:
            raise InputError(f"{self.name} is blank. It needs: {self.help[0].lower()}{self.help[1:]}")
        return self.default

    def read(self, rows: Rows, options: Mapping[str, Any], hashed: tuple[Hashable, int] | None = None) -> Any:
        """The whole argument as one value. `hashed` is the `range_key` of the rows, if the caller has it."""
        assert self.reader is not None
        if self.reader.takes_anything:
            return self._call(rows, ())
        if is_blank(rows[0][0]) and not trimmed(rows):
            return self.blank()
        if len(rows) == 1 and len(rows[0]) == 1 and not self.reader.takes_range:
            return self.read_cell(rows[0][0], options)
        if error_in(rows[0][0]) and trimmed(rows) == [rows[0][:1]]:
            self._refuse_error(rows[0][0])
        if not self.reader.takes_range and not (self.reader.is_one_value and self.reader.is_one_value(rows)):
            raise InputError(f"{self.name} is a range of {len(rows)} by {len(rows[0])} cells. Give one value.")
        settings = self._settings(options)
        if self.reader.takes_frame or self.reader.is_quick:  # records are read in about the time that hashing takes
            return self._call(rows, settings)
        key, size = hashed or range_key(rows)
        return ARGUMENTS.fetch((self.reader.read, key, settings), lambda: self._call(rows, settings), lambda _: size)

    def read_cell(self, cell: object, options: Mapping[str, Any]) -> Any:
        if type(cell) is not float:
            self._refuse_error(cell)
        return self._call(cell, self._settings(options))

    def _settings(self, options: Mapping[str, Any]) -> tuple[Any, ...]:
        assert self.reader is not None
        return (build_options(self.reader.options, options),) if self.reader.options else ()

    def _call(self, value: object, settings: tuple[Any, ...]) -> Any:
        assert self.reader is not None
        try:
            return self.reader.read(value, *settings)
        except PassedOnError:
            raise
        except InputError as error:
            raise InputError(f"{self.name} {error}") from None

    def _refuse_error(self, cell: object) -> None:
        if error := error_in(cell):
            if error.message:
                raise PassedOnError(error.message)
            raise InputError(f"{self.name} is the error {error.code}. Correct the cell that it comes from.")


def split_docstring(function: Callable[..., Any]) -> tuple[list[str], dict[str, str]]:
    """The paragraphs before `Args:`, and the help of each argument after it."""
    text, _, arguments = inspect.cleandoc(function.__doc__ or "").partition("\nArgs:\n")
    parts = re.split(r"^    (\w+): ", arguments, flags=re.MULTILINE)[1:]
    helps = {name: " ".join(help.split()) for name, help in zip(parts[::2], parts[1::2], strict=True)}
    return [" ".join(paragraph.split()) for paragraph in text.strip().split("\n\n")], helps


def describe(function: Callable[..., Any], helps: Mapping[str, str]) -> tuple[list[Parameter], type | None, int]:
    """The parameters, the options class, and the size of a repeated group (0 if there is none)."""
    hints = get_type_hints(function, include_extras=True)
    parameters: list[Parameter] = []
    options_class, group_size = None, 0
    for name, declared in inspect.signature(function).parameters.items():
        if name == "options" and is_dataclass(hints[name]):
            options_class = hints[name]
            parameters.append(Parameter(name, helps.get(name, OPTIONS_HELP), False, None, None))
        elif declared.kind is declared.VAR_POSITIONAL:
            repeat = next(part for part in get_args(hints[name]) if isinstance(part, Repeat))
            group_size = len(repeat.group)
            parameters += [
                Parameter(f"{part}{n}", helps[part], n <= repeat.required, None, reader_for(kind)[0], repeated=True)
                for n in range(1, repeat.times + 1)
                for part, kind in repeat.group
            ]
        else:
            required = declared.default is declared.empty
            default = None if required else declared.default
            parameters.append(Parameter(name, helps[name], required, default, *reader_for(hints[name])))
    return parameters, options_class, group_size
