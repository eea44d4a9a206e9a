"""What a user may say about a file whose own labels do not say enough."""

from dataclasses import dataclass

from xlmort.core.errors import InputError


@dataclass(frozen=True)
class FileHints:
    """`range` is such as "B4:H106". `measure` is a corner's text, such as "qx", "cohort_lx" or "qx per 1000".

    `select` is "issue" or "attained": the age by which the rows of a select table go.
    """

    sheet: str | None = None
    range: str | None = None
    measure: str | None = None
    select: str | None = None


class HintNeeded(InputError):
    """A refusal that one of the `FileHints` may cure. `hint` is its field, and `choices` are its likely values."""

    def __init__(self, message: str, hint: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.hint, self.choices = hint, choices
