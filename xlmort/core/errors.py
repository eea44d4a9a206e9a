"""The errors that a user can act on."""

import difflib
import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_NEAR = 0.75  # difflib's ratio: "increase" has 0.78 with "increasing", and "escalation" 0.70 with "extrapolation"
_SHORT_LIST, _LONGEST_LIST = 25, 60
_ALSO_CALLED = {
    "growth": ("escalation", "indexation", "increase", "increases"),
    "life insurance": ("term", "term insurance", "term assurance", "whole life", "assurance", "life assurance"),
    "endowment insurance": ("endowment", "endowment assurance"),
    "annuity due": ("annuity in advance",),
    "annuity immediate": ("annuity in arrears", "annuity in arrear"),
    "amount": ("sum assured", "sum insured"),
    "sex": ("gender",),
    "male": ("men",),
    "female": ("women",),
}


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
    """The cure for an unknown name: a valid one if that is surely what was meant, then the list if it is short."""
    names = {_in_words(name): name for name in valid}
    if not names:
        return "There are none to choose from."
    listing = f"Choose from: {', '.join(names.values())}."
    if (meant := _meant(_in_words(word), list(names))) is None:
        return listing if len(names) <= _LONGEST_LIST else "Check its spelling."
    nearest = f'The nearest is "{names[meant]}".'
    return f"{nearest} {listing}" if 1 < len(names) <= _SHORT_LIST else nearest


def _in_words(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())


def _meant(word: str, names: list[str]) -> str | None:
    """A name that is known to be meant, or is a slip of typing away, or is the only one that begins so."""
    if known := [name for name, others in _ALSO_CALLED.items() if name in names and word in others]:
        return known[0]
    if len(word) < 3:
        return None
    slips = [name for name in names if len(name) == len(word) and sum(map(operator.ne, name, word)) == 1]
    begun = [name for name in names if name.startswith(word)]
    near = difflib.get_close_matches(word, names, n=1, cutoff=_NEAR)
    return next(iter(near or slips or (begun if len(begun) == 1 else [])), None)
