"""Fields of a dataclass that a user sets by name."""

from dataclasses import field
from typing import Any, TypeVar

T = TypeVar("T")


def option(default: T, help: str, **facts: Any) -> T:
    """A field of an options class. `help` is one sentence; where the default is None, it says what that means.

    `facts` are kept in the field's metadata, for the class's own use.
    """
    return field(default=default, metadata={"help": help, **facts})
