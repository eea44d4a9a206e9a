"""Choices given as text. The engine compares enum members by identity, so text must become a member on the way in."""

import re
from collections.abc import Iterator
from enum import Enum
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

from xlmort.core.errors import InputError, about, suggest

E = TypeVar("E", bound=Enum)


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name.strip().casefold())


def choice_of(choices: type[E], given: object) -> E:
    """The member that `given` is or names, in any letter case. The refusal reads on from an argument's name."""
    if isinstance(given, choices):
        return given
    if isinstance(given, str) and (exact := next((each for each in choices if each.value == given), None)):
        return exact
    wanted = _plain(str(given))
    for choice in choices:
        if _plain(str(choice.value)) == wanted:
            return choice
    cure = suggest(wanted, (str(choice.value) for choice in choices))
    raise InputError(f'is "{str(given)[:40]}", which is not a choice. {cure}')


def _types_in(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from _types_in(part)


@cache
def _choice_fields(kind: type) -> tuple[tuple[str, type[Enum]], ...]:
    """Each field that holds members of one enum, alone or in a collection, and that may not hold plain text."""
    found = []
    for name, annotation in get_type_hints(kind).items():
        types = list(_types_in(annotation))
        enums = {each for each in types if isinstance(each, type) and issubclass(each, Enum)}
        if len(enums) == 1 and str not in types:
            found.append((name, enums.pop()))
    return tuple(found)


class TakesChoices:
    """A base for a dataclass with enum fields, which turns text in them into members, or refuses it."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        for name, choices in _choice_fields(kind):
            value = getattr(self, name)
            if value is None or type(value) is choices:
                continue
            with about(name):
                if isinstance(value, str):
                    object.__setattr__(self, name, choice_of(choices, value))
                elif type(value) in (tuple, list, set, frozenset):
                    members = (choice_of(choices, each) if isinstance(each, str) else each for each in value)
                    object.__setattr__(self, name, type(value)(members))
