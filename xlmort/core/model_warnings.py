"""Warnings: a result that is right for what was asked, but probably not what was meant."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_NUMBER = re.compile(r"\d[\d,.]*")
_MOST_ALIKE = 3


class ModelWarning(UserWarning):
    """Says what was seen, roughly what it does to the result, and the cure."""


_COLLECTING: ContextVar[dict[str, None] | None] = ContextVar("warnings", default=None)


def _depth_of_caller() -> int:
    """The `stacklevel` from `warn` of the first frame outside xlmort, so that Python shows the user's own line."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("xlmort", "contextlib"):
        frame, depth = frame.f_back, depth + 1
    return depth


def warn(message: str) -> None:
    """Give a warning to the innermost `collected`, or to Python if nothing collects. Call it on the caller's thread."""
    if (found := _COLLECTING.get()) is None:
        warnings.warn(message, ModelWarning, stacklevel=_depth_of_caller())
    else:
        found[message] = None


class _Collecting:
    """A class, as every call enters several, and a generator is slower."""

    def __enter__(self) -> dict[str, None]:
        found: dict[str, None] = {}
        self._token = _COLLECTING.set(found)
        return found

    def __exit__(self, *raised: object) -> None:
        _COLLECTING.reset(self._token)


def collected() -> AbstractContextManager[dict[str, None]]:
    """Hold back the warnings of a block, each once and in order. The caller passes on those that matter."""
    return _Collecting()


@contextmanager
def warnings_about(subject: str) -> Iterator[None]:
    """Pass on a block's warnings with `subject` in front, as when one of several inner fits has them."""
    with collected() as found:
        yield
    for message in found:
        warn(f"{subject}: {message}")


def condensed(messages: Iterable[str]) -> list[str]:
    """Many warnings that differ only in their numbers, as a grid gives, become the first and a count."""
    alike: dict[str, list[str]] = {}
    for message in messages:
        alike.setdefault(_NUMBER.sub("0", message), []).append(message)
    return [
        message
        for group in alike.values()
        for message in (group if len(group) <= _MOST_ALIKE else [f"{group[0]} {len(group) - 1:,} more are alike."])
    ]
