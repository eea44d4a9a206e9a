"""The options that place a closure."""

from dataclasses import dataclass

from xlmort.core.axes import Window
from xlmort.functions.machinery.options import option


@dataclass(frozen=True)
class ClosureAgeOptions:
    fit_ages: Window | None = option(
        None, "The ages that guide the closure; if left out, 80 to the last single age, and at least the last ten."
    )
    from_age: int | None = option(None, "The first age that the closure replaces; the next after fit_ages if left out.")
