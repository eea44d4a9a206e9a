"""A model's settings as the items of a parameter sheet, and back again, by the types of its fields."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from xlmort.core.errors import InputError

_EMPTY = "none"


def written_items(settings: Any, skipped: Collection[str] = ()) -> dict[str, float | str]:
    """Every field of a dataclass that has a value, in order."""
    names = [each.name for each in fields(settings) if each.name not in skipped]
    return {name: _written(value) for name in names if (value := getattr(settings, name)) is not None}


def read_items(settings: type, items: Mapping[str, float | str], skipped: Collection[str] = ()) -> dict[str, Any]:
    """The values of those fields of the dataclass `settings` that are among `items`."""
    found = {}
    for name, kind in _kinds(settings).items():
        if name in items and name not in skipped:
            try:
                found[name] = _read(kind, items[name])
            except ValueError:
                raise InputError(
                    f'fit has "{items[name]}" for its item {name}. Restore it, or fit the model again.'
                ) from None
    return found


@cache
def _kinds(settings: type) -> dict[str, Any]:
    hints = get_type_hints(settings)
    return {each.name: hints[each.name] for each in fields(settings)}


def _written(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " ".join(str(_written(each)) for each in value) or _EMPTY
    return value.value if isinstance(value, Enum) else value


def _read(kind: Any, value: float | str) -> Any:
    if get_origin(kind) in (Union, UnionType, Annotated):
        return _read(next(each for each in get_args(kind) if each is not NoneType), value)
    if get_origin(kind) is tuple:
        return () if value == _EMPTY else tuple(_read(get_args(kind)[0], word) for word in str(value).split())
    if kind is bool:
        return bool(("no", "yes").index(str(value).casefold()))
    if kind is int:
        return int(float(value))
    return kind(str(value).casefold() if issubclass(kind, Enum) else value)
