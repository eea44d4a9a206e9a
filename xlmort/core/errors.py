"""The errors that a user can act on."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A refusal. Its message names the argument, the age or year, and the cure."""


class PassedOnError(InputError):
    """A refusal by an earlier formula. Its message is complete, and travels down the chain unchanged."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put `subject` in front of a refusal: "data" + "has a negative value at age 9"."""
    try:
        yield
    except PassedOnError:
        raise
    except InputError as error:
        raise InputError(f"{subject} {error}") from None


def suggest(word: str, valid: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest valid one, then the list if it is short."""
    names = {name.casefold(): name for name in valid}
    nearest = difflib.get_close_matches(word.casefold(), names, n=1, cutoff=0.0)
    if not nearest:
        return "There are none to choose from."
    listing = f" Choose from: {', '.join(names.values())}." if 1 < len(names) <= 25 else ""
    return f'The nearest is "{names[nearest[0]]}".{listing}'
