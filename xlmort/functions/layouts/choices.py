"""Options that belong to only some of a function's methods."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from enum import StrEnum
from typing import Any, TypeVar

from xlmort.core.errors import InputError

Choice = TypeVar("Choice", bound=StrEnum)


def refuse_unused(options: Any, method: Choice, users: Mapping[str, Collection[Choice]]) -> None:
    """Refuse an option that was changed from its default, if `users` lists it and not for this method."""
    for each in fields(options):
        if each.name in users and method not in users[each.name] and getattr(options, each.name) != each.default:
            owners = ", ".join(users[each.name])
            raise InputError(f"option {each.name.rstrip('_')} belongs to {owners}, not to {method}. Leave it out.")


def check_level(level: float, name: str = "level") -> None:
    if not 0 < level < 1:
        raise InputError(f"option {name} is {level:g}. Give a fraction between 0 and 1, such as 0.95.")
