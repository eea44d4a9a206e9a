"""Interest in a shared copy: a rate that is checked as xlmort checks it, and a spot curve as discount factors."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.functions.layouts.pricing.interest import PLAUSIBLE_RATE
from xlmort.hosts.share.life_formulas import read_as
from xlmort.pricing.discount import Extrapolation
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet, Value
from xlmort.xlsx.addresses import Area


def accepted_rate(any_rate: bool) -> str:
    """For `read_as`."""
    return f"IF({'{x}+0>=-0.99' if any_rate else f'ABS({{x}})<={PLAUSIBLE_RATE}'},{{x}}+0,NA())"


@dataclass(frozen=True)
class CurveCells:
    """From time 0: the terms, the discount factor at each, and the yearly discount factor after each."""

    terms: Area
    factors: Area
    forwards: Area
    longest: float  # the last term, as it is now

    def discount(self, time: str) -> str:
        factor, forward, term = (f"LOOKUP({time},{self.terms},{c})" for c in (self.factors, self.forwards, self.terms))
        return f"{factor}*{forward}^({time}-{term})"


def write_curve(
    sheet: Sheet, corner: tuple[int, int], points: Sequence[tuple[Area, Area]], beyond: Extrapolation, any_rate: bool
) -> tuple[Area, Area, Area]:
    """From the cells of each term and its spot rate, in rising order. Forward rates are constant between terms."""
    block = sheet.area(corner, len(points) + 1, 4)
    rows: list[list[Value]] = [[0, None, 1]]
    for i, (term, spot) in enumerate(points, 1):
        t, s, v, t0, v0 = (block.cell(*at).a1 for at in ((i, 0), (i, 1), (i, 2), (i - 1, 0), (i - 1, 2)))
        rows[-1].append(Formula(f"=({v}/{v0})^(1/({t}-{t0}))"))
        rising = read_as(str(term), None, f"IF({{x}}+0>{t0},{{x}}+0,NA())")
        rows.append([rising, read_as(str(spot), None, accepted_rate(any_rate)), Formula(f"=(1+{s})^(-{t})")])
    last = {Extrapolation.FORWARD: block.cell(len(points) - 1, 3).a1, Extrapolation.SPOT: f"1/(1+{s})"}
    rows[-1].append(Formula(f"={last[beyond]}"))
    sheet.put_rows((corner[0] - 1, corner[1]), [["Term", "Spot", "Discount", "Next year's"]], Style.HEADER)
    sheet.put_rows(corner, rows)
    return block.part(0, 0, width=1), block.part(0, 2, width=1), block.part(0, 3, width=1)
