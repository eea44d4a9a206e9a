"""The mortality stresses of the Solvency II standard formula (Delegated Regulation 2015/35, Articles 137, 138, 143)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.pricing.life import Fractional, Life
from xlmort.tables.lives import LARGEST_FACTOR

# Article 136: mortality, longevity and catastrophe.
_CORRELATION = np.array([[1.0, -0.25, 0.25], [-0.25, 1.0, 0.0], [0.25, 0.0, 1.0]])


@dataclass(frozen=True)
class Shocks:
    longevity: float = -0.20  # a permanent change in the rates, as a share of them
    mortality: float = 0.15
    catastrophe: float = 0.0015  # added to q for the next twelve months

    def __post_init__(self) -> None:
        ranges = {
            "longevity": (-0.99, 0, "-20%"),
            "mortality": (0, LARGEST_FACTOR - 1, "15%"),
            "catastrophe": (0, 0.1, "0.15%"),
        }
        for name, (low, high, usual) in ranges.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"option {name}_shock is {getattr(self, name):g}. Give {low:g} to {high:g}, such as {usual}."
                )


def scaled_q(life: Life, factor: float) -> Life:
    """With every q below 1 multiplied by `factor`."""
    force = life.tail_force
    if force is not None:
        force = -np.log1p(-np.minimum(-factor * np.expm1(-force), 1 - 1e-15))
    return replace(life, qx=np.where(life.qx < 1, np.minimum(life.qx * factor, 1.0), 1.0), tail_force=force)


def with_catastrophe(life: Life, extra: float) -> Life:
    """`extra` more of those now alive die before their next birthday, and so within twelve months."""
    qx, offset = life.qx.copy(), life.offset
    if not len(qx):  # in the open age already
        qx = -np.expm1(-np.atleast_1d(life.final_force))
    if life.fractional is Fractional.CONSTANT_FORCE and qx[0] < 1:
        dying = min(1 - (1 - qx[0]) ** (1 - offset) + extra, 1.0)
        qx[0] = 1 - (1 - dying) ** (1 / (1 - offset))
    else:
        dying = min((1 - offset) * qx[0] / (1 - offset * qx[0]) + extra, 1.0)
        qx[0] = min(dying / (1 - offset + offset * dying), 1.0)
    return replace(life, qx=qx)


def combined_loss(changes: Mapping[str, float]) -> float:
    """The three shocks' rises in value, joined by the standard formula's correlations. A fall counts as 0."""
    losses = np.maximum([changes[name] for name in ("mortality", "longevity", "catastrophe")], 0.0)
    return float(np.sqrt(losses @ _CORRELATION @ losses))


def standard_shocks(scaled: Callable[[float], Life], value: Callable[[Life], float], shocks: Shocks) -> pd.DataFrame:
    """Shock, Value, Change and Capital: the rise in value as a share of the base, or 0 for a fall.

    `scaled` gives the life with its rates multiplied by a factor. The last row combines the three.
    """
    life = scaled(1.0)
    base = value(life)
    if not base > 0:
        raise InputError("the value is 0 before any shock, so capital is no share of it. Check age and term.")
    lives = {
        "longevity": scaled(1 + shocks.longevity),
        "mortality": scaled(1 + shocks.mortality),
        "catastrophe": with_catastrophe(life, shocks.catastrophe),
    }
    changes = {name: value(each) - base for name, each in lives.items()}
    changes = {"base": 0.0, **changes, "combined": combined_loss(changes)}
    rows = [[name, base + change, change, max(change, 0.0) / base] for name, change in changes.items()]
    return pd.DataFrame(rows, columns=["Shock", "Value", "Change", "Capital"])
