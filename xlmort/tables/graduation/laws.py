"""Laws of mortality, as rates for each year of age."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.lines import logistic
from xlmort.core.surface import CERTAIN_DEATH
from xlmort.tables.survival.intervals import probability_of


class Law(StrEnum):
    DE_MOIVRE = "de-moivre"
    GOMPERTZ = "gompertz"
    MAKEHAM = "makeham"
    WEIBULL = "weibull"
    KANNISTO = "kannisto"
    HELIGMAN_POLLARD = "heligman-pollard"


PARAMETERS: Mapping[Law, tuple[str, ...]] = {
    Law.DE_MOIVRE: ("omega",),
    Law.GOMPERTZ: ("B", "c"),
    Law.MAKEHAM: ("A", "B", "c"),
    Law.WEIBULL: ("k", "p"),
    Law.KANNISTO: ("a", "b"),
    Law.HELIGMAN_POLLARD: tuple("ABCDEFGH"),
}
FORMULAS: Mapping[Law, str] = {
    Law.DE_MOIVRE: "mu = 1 / (omega - x)",
    Law.GOMPERTZ: "mu = B c^x",
    Law.MAKEHAM: "mu = A + B c^x",
    Law.WEIBULL: "mu = k x^p",
    Law.KANNISTO: "mu = a exp(b x) / (1 + a exp(b x))",
    Law.HELIGMAN_POLLARD: "q / (1 - q) = A^((x + B)^C) + D exp(-E ln(x / F)^2) + G H^x",
}
_ABOVE_ONE = {"c", "H"}
_MAY_BE_ZERO = {(Law.MAKEHAM, "A"), (Law.WEIBULL, "p"), *((Law.HELIGMAN_POLLARD, name) for name in "ABD")}


@dataclass(frozen=True)
class Curve(TakesChoices):
    """A law with its parameters, in the order of PARAMETERS. `first_age` is where its fit began."""

    law: Law
    parameters: tuple[float, ...]
    first_age: int = 0

    def check(self) -> None:
        names = PARAMETERS[self.law]
        if len(self.parameters) != len(names):
            raise InputError(
                f"parameters has {len(self.parameters)} values, but {self.law} takes {' '.join(names)}, in that order."
            )
        for name, value in zip(names, self.parameters, strict=True):
            lowest = 1 if name in _ABOVE_ONE else 0
            if not (value > lowest or (value == 0 and (self.law, name) in _MAY_BE_ZERO)):
                raise InputError(f"parameter {name} is {value:g}. In {FORMULAS[self.law]} it must be above {lowest}.")
        if self.law is Law.HELIGMAN_POLLARD and self.parameters[0] >= 1:
            raise InputError(f"parameter A is {self.parameters[0]:g}. It is about q at age 1, so give less than 1.")


def law_mx(law: Law, parameters: Floats | tuple[float, ...], x: Floats) -> Floats:
    """The rate in the year of age from x: the force integrated over it, or for Kannisto taken at its middle.

    De Moivre's is its central rate, which is 2 in the last year.
    """
    p = np.asarray(parameters, dtype=float)
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows is certain death
        match law:
            case Law.DE_MOIVRE:
                mx = 1 / np.maximum(p[0] - x - 0.5, 0.5)
            case Law.GOMPERTZ | Law.MAKEHAM:
                mx = p[-2] * p[-1] ** x * (p[-1] - 1) / np.log(p[-1]) + (p[0] if law is Law.MAKEHAM else 0)
            case Law.WEIBULL:
                mx = p[0] * ((x + 1) ** (p[1] + 1) - x ** (p[1] + 1)) / (p[1] + 1)
            case Law.KANNISTO:
                mx = logistic(np.log(p[0]) + p[1] * (x + 0.5))
            case Law.HELIGMAN_POLLARD:
                hump = np.where(x > 0, p[3] * np.exp(-p[4] * np.log(np.maximum(x, 0.5) / p[5]) ** 2), 0.0)
                mx = np.log1p(p[0] ** ((x + p[1]) ** p[2]) + hump + p[6] * p[7] ** x)
    return np.fmin(mx, CERTAIN_DEATH)


def law_table(curve: Curve, first: int, last: int) -> tuple[Axis, Floats, Floats]:
    """The ages, mx and qx from `first` to `last`, or to the age at which death is certain."""
    curve.check()
    x = np.arange(first, last + 1.0)
    mx = law_mx(curve.law, curve.parameters, x)
    if curve.law is Law.DE_MOIVRE:
        if first >= curve.parameters[0]:
            raise InputError(f"ages starts at {first}, but nobody outlives omega = {curve.parameters[0]:g}.")
        qx = mx / (1 + mx / 2)
    else:
        qx = probability_of(mx)
    count = int(np.argmax(qx >= 1)) + 1 if (qx >= 1).any() else len(x)
    return Axis.span(first, first + count - 1), mx[:count], qx[:count]
