"""The sheet of a shared copy on which each price is a sum over its payments, in ordinary formulas.

They follow xlmort.pricing.flows, and a tail is summed as in xlmort.pricing.value. A contract's terms are worked out in
the row of its first price, to which its prices at other rates of interest refer.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xlmort.data.cells import number_in, text_of
from xlmort.hosts.share.curve_formulas import CurveCells, accepted_rate, write_curve
from xlmort.hosts.share.generations import NotLiveError
from xlmort.hosts.share.life_formulas import NEVER, LifeCells, read_as
from xlmort.hosts.share.payment_formulas import FREQUENCY, MOST_PERIODS, YEARS, PaymentDays, PaymentSheet
from xlmort.hosts.share.watches import all_of
from xlmort.pricing.contracts import BenefitStep, Product
from xlmort.pricing.discount import Extrapolation
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet, Value
from xlmort.xlsx.addresses import Area, column_letters

MOST_PRICES = 20_000
_FEWEST_YEARS = 80  # of room for payments, which is more where a table, a curve or the present term needs it
_TOP = 5
_HEADERS = (
    "Used by", "Product", "Value", "Interest", "Whole periods", "Last period", "Maturity", "Open age", "Later years",
    "End's discount", "Terms in row", "Term", "Deferral", "Frequency", "Growth", "Guarantee", "Benefit", "First amount",
    "Yearly step", "Accepted", "Years listed", "Periods", "Since birthday", "Alive at end", "Since birthday 2",
    "Alive at end 2",
)  # fmt: skip
_COLUMNS = {label: column for column, label in enumerate(_HEADERS, 1)}
_BENEFITS = 'IF(OR({x}&""="level",{x}&""="increasing",{x}&""="decreasing"),{x}&"",NA())'


@dataclass(frozen=True)
class PriceInputs:
    """Expressions, each "" if it was left out. The contract lasts while all of `lives` are alive."""

    product: Product
    lives: tuple[LifeCells, ...]
    interest: str | CurveCells
    term: str = ""
    deferral: str = ""
    frequency: str = ""
    growth: str = ""
    guarantee: str = ""
    benefit: str = ""
    step: BenefitStep = BenefitStep.YEAR
    any_rate: bool = False
    allowed: tuple[str, ...] = ()  # further conditions
    guaranteed_lives: int = 2  # the guarantee stands in for this many of the lives, from the first


@dataclass(frozen=True)
class PriceCells:
    term: Area
    deferral: Area
    value: Area


class PriceSheet:
    """A row for each distinct price. `value_now` gives what an expression holds at present."""

    def __init__(self, sheet: Sheet, payments: PaymentSheet, value_now: Callable[[str], object]) -> None:
        self.sheet, self._payments, self._value_now = sheet, payments, value_now
        self._made: dict[PriceInputs, PriceCells] = {}
        self._contracts: dict[PriceInputs, _ContractRow] = {}
        self._curves: dict[tuple[object, ...], CurveCells] = {}
        sheet.put_rows((_TOP - 1, 1), [_HEADERS], Style.HEADER)
        sheet.set_widths(24, 22, *[15] * (len(_HEADERS) - 2))
        sheet.freeze = (_TOP, 2)

    def curve(self, points: Sequence[tuple[Area, Area]], beyond: Extrapolation, any_rate: bool) -> CurveCells:
        key = (*points, beyond, any_rate)
        if key not in self._curves:
            corner = _TOP, len(_HEADERS) + 2 + 5 * len(self._curves)
            columns = write_curve(self.sheet, corner, points, beyond, any_rate)
            self._curves[key] = CurveCells(*columns, self._number_now(str(points[-1][0])))
        return self._curves[key]

    def _number_now(self, expression: str) -> float:
        return (number_in(self._value_now(expression)) or 0.0) if expression else 0.0

    def _days(self, inputs: PriceInputs) -> PaymentDays:
        """A frequency that can be changed has room for monthly payments at least."""
        needs = [_FEWEST_YEARS, self._number_now(inputs.term), self._number_now(inputs.guarantee)]
        needs += [life.times.height for life in inputs.lives]
        needs += [inputs.interest.longest] if isinstance(inputs.interest, CurveCells) else []
        per_year = number_in(inputs.frequency or 1)
        if per_year is None:
            is_weekly = text_of(self._value_now(inputs.frequency)).casefold() == "weekly"
            per_year = max(52 if is_weekly else 12, self._number_now(inputs.frequency))
        periods = min(math.ceil((math.ceil(max(needs)) + 1) * max(per_year, 1)), MOST_PERIODS)
        return PaymentDays(inputs.deferral, inputs.frequency, periods)

    def of(self, inputs: PriceInputs, user: str) -> PriceCells:
        if inputs not in self._made:
            if len(self._made) == MOST_PRICES:
                raise NotLiveError(f"The copy already holds {MOST_PRICES:,} prices, which is its limit.")
            row, self._payments.user = _TOP + len(self._made), user
            key = replace(inputs, interest="") if isinstance(inputs.interest, str) else inputs
            contract = self._contracts.get(key) or _ContractRow(inputs, row, self._days(inputs))
            cells: dict[str, Value] = {"Used by": user, "Product": inputs.product.value, "Terms in row": contract.row}
            cells |= _PriceRow(inputs, row, contract, self._payments).cells()
            cells |= contract.cells() if contract.row == row else {}
            self._contracts[key] = contract
            for label, value in cells.items():
                self.sheet.put((row, _COLUMNS[label]), value)
            places = (contract.row, "Term"), (contract.row, "Deferral"), (row, "Value")
            self._made[inputs] = PriceCells(*(self.sheet.area((at, _COLUMNS[label])) for at, label in places))
        return self._made[inputs]


def _cell(label: str, row: int) -> str:
    return f"{column_letters(_COLUMNS[label])}{row}"


def _across(lives: Sequence[LifeCells], function: str, line: str) -> str:
    cells = [str(life.line(line)) for life in lives]
    return cells[0] if len(cells) == 1 else f"{function}({','.join(cells)})"


class _ContractRow:
    """What a price needs that does not depend on a flat rate of interest."""

    def __init__(self, inputs: PriceInputs, row: int, days: PaymentDays) -> None:
        self.inputs, self.row, self.days = inputs, row, days
        self.term, self.deferral, self.frequency = (_cell(each, row) for each in ("Term", "Deferral", "Frequency"))
        self.growth, self.guarantee, self.benefit = (_cell(each, row) for each in ("Growth", "Guarantee", "Benefit"))
        self.first, self.step = _cell("First amount", row), _cell("Yearly step", row)
        self.years, self.periods = _cell("Years listed", row), _cell("Periods", row)
        self.guarantees = [inputs.guarantee * (place < inputs.guaranteed_lives) for place in range(len(inputs.lives))]
        self._endings = ["", " 2"][: len(inputs.lives)]
        self.alive_at_end = "*".join(_cell(f"Alive at end{ending}", row) for ending in self._endings)

    def cells(self) -> dict[str, Value]:
        inputs, product = self.inputs, self.inputs.product
        cells: dict[str, Value] = {
            "Term": read_as(inputs.term, float(NEVER), f'IF({{x}}&""="life",{NEVER},{YEARS})'),
            "Deferral": read_as(inputs.deferral, 0, YEARS),
            "Frequency": read_as(inputs.frequency, 1, FREQUENCY),
            "Growth": read_as(inputs.growth, 0, accepted_rate(inputs.any_rate)),
            "Guarantee": read_as(inputs.guarantee, 0, YEARS),
            "Benefit": read_as(inputs.benefit, "level", _BENEFITS),
        }
        formulas = {"Accepted": self._accepted(), "Years listed": self._years_listed()}
        if product is not Product.PURE_ENDOWMENT:
            periods = f"ROUNDUP(MAX({self.years}*{self.frequency}-1E-9,0),0)"
            formulas["Periods"] = f"IF({periods}<={self.days.periods},{periods},NA())"
        if inputs.benefit:
            rises, falls = f'{self.benefit}="increasing"', f'{self.benefit}="decreasing"'
            unit = 1 if inputs.step is BenefitStep.YEAR else f"1/{self.frequency}"
            formulas["First amount"] = f"IF({rises},{unit},IF({falls},{self.term},1))"
            formulas["Yearly step"] = f"IF({rises},1,IF({falls},-1,0))"
        if product is not Product.ANNUITY_DUE:
            for life, guarantee, ending in zip(inputs.lives, self.guarantees, self._endings, strict=True):
                elapsed = f"IF({self.years}<{self.guarantee}+1E-9,0,{self.years})" if guarantee else self.years
                formulas[f"Since birthday{ending}"] = (
                    f"{life.line('Part of the year of age')}+{self.deferral}+{elapsed}"
                )
                formulas[f"Alive at end{ending}"] = life.survival(_cell(f"Since birthday{ending}", self.row))
        return cells | {label: Formula(f"={text}") for label, text in formulas.items()}

    def _accepted(self) -> str:
        inputs, curve = self.inputs, self.inputs.interest
        allowed = [*inputs.allowed, f"{self.guarantee}<={self.term}"]
        allowed += [f"COUNT({curve.forwards})={curve.forwards.height}"] if isinstance(curve, CurveCells) else []
        if inputs.product is Product.PURE_ENDOWMENT:
            return all_of([*allowed, f'{self.term}<{NEVER},{self.frequency}=1,{self.growth}=0,{self.benefit}="level"'])
        return all_of([*allowed, f'OR({self.term}<{NEVER},{self.benefit}<>"decreasing")'])

    def _years_listed(self) -> str:
        lives, curve, years = self.inputs.lives, self.inputs.interest, self.term
        if self.inputs.product is not Product.PURE_ENDOWMENT:
            end, settled = _across(lives, "MIN", "All dead after"), _across(lives, "MAX", "Open age after")
            steady = f"MAX({settled},{curve.terms})" if isinstance(curve, CurveCells) else settled
            closed, opened = (f"ROUNDUP(MAX({time}-{self.deferral},{self.guarantee},0),0)" for time in (end, steady))
            for_life = f"IF({settled}<{NEVER},{opened}+1,NA())"
            years = f"IF({end}<{NEVER},MIN({self.term},{closed}),IF({self.term}<{NEVER},{self.term},{for_life}))"
        return f"IF({_cell('Accepted', self.row)},{years},NA())"


class _PriceRow:
    """A contract's whole periods, its last period (which may be short), its maturity, and the years of an open age."""

    def __init__(self, inputs: PriceInputs, row: int, contract: _ContractRow, payments: PaymentSheet) -> None:
        self.inputs, self.row, self.contract, self.payments = inputs, row, contract, payments
        self.rate, self.later, self.at_end = (
            _cell(each, row) for each in ("Interest", "Later years", "End's discount")
        )
        self.curve = inputs.interest if isinstance(inputs.interest, CurveCells) else None
        self.in_advance = inputs.product is Product.ANNUITY_DUE

    def cells(self) -> dict[str, Value]:
        inputs, terms, product = self.inputs, self.contract, self.inputs.product
        parts, steps = {}, {}
        if not self.in_advance:
            end = f"({terms.deferral}+{terms.years})"
            steps["End's discount"] = self.curve.discount(end) if self.curve else f"(1+{self.rate})^(-{end})"
        if product is not Product.PURE_ENDOWMENT:
            parts["Whole periods"] = f"IF({terms.periods}<2,0,{self._sum('0', f'{terms.periods}-1', self._level)})"
            parts["Last period"] = f"IF({terms.periods}=0,0,{self._last_period()})"
        if product is not Product.PURE_ENDOWMENT and any(life.may_be_open for life in inputs.lives):
            steps["Later years"], parts["Open age"] = self._later_years(), self._open_age()
        if product.matures:
            amount = self._amount_in(f"MAX({terms.periods},1)") if product is not Product.PURE_ENDOWMENT else ""
            parts["Maturity"] = f"IF({terms.years}<{terms.term},0,{terms.alive_at_end}*{self.at_end}{amount})"
        total = "+".join(_cell(label, self.row) for label in parts)
        steps["Value"] = total if self.curve else f"IF({self.rate}>-1,{total},NA())"
        rate = inputs.interest
        interest = read_as(rate, None, accepted_rate(inputs.any_rate)) if isinstance(rate, str) else "spot curve"
        return {"Interest": interest} | {label: Formula(f"={text}") for label, text in (parts | steps).items()}

    def _chance(self) -> Area:
        return self.payments.chance(self.contract.days, self.inputs.lives, self.contract.guarantees, self.in_advance)

    def _steps(self) -> Area:
        return self.payments.steps(self.contract.days, self.inputs.step is BenefitStep.YEAR)

    def _discount(self, part_of: Callable[[Area], str]) -> str:
        days = self.contract.days
        if self.curve:
            return part_of(self.payments.discount(days, self.curve, self.curve.discount))
        return f"(1+{self.rate})^(-{part_of(self.payments.times(days))})"

    def _level(self, steps: Callable[[], str]) -> str:
        """A factor, with its *, for a benefit that increases or decreases."""
        return f"*({self.contract.first}+{self.contract.step}*{steps()})" if self.inputs.benefit else ""

    def _grown(self, steps: Callable[[], str]) -> str:
        return f"*(1+{self.contract.growth})^{steps()}" if self.inputs.growth else ""

    def _amount_in(self, period: str) -> str:
        """In one period, counted from 1."""

        def steps() -> str:
            return f"INDEX({self._steps()},{period})"

        return self._level(steps) + self._grown(steps)

    def _sum(self, first: str, count: str, level: Callable[[Callable[[], str]], str]) -> str:
        """The value of `count` whole periods from `first`."""

        def starts(column: Area) -> str:
            return f"OFFSET({column},{first},0,{count})"

        def ends(column: Area) -> str:
            return f"OFFSET({column},{'1' if first == '0' else f'{first}+1'},0,{count})"

        paid, chance = starts if self.in_advance else ends, self._chance()
        amounts = level(lambda: starts(self._steps())) + self._grown(lambda: starts(self._steps()))
        if self.inputs.product.is_annuity:
            return f"SUMPRODUCT({paid(chance)}{amounts}*{self._discount(paid)})/{self.contract.frequency}"
        return f"SUMPRODUCT(({starts(chance)}-{ends(chance)}){amounts}*{self._discount(paid)})"

    def _last_period(self) -> str:
        terms = self.contract

        def at_start(column: Area) -> str:
            return f"INDEX({column},{terms.periods})"

        length, amount = f"({terms.years}-({terms.periods}-1)/{terms.frequency})", self._amount_in(terms.periods)
        if self.in_advance:
            return f"{at_start(self._chance())}*{length}{amount}*{self._discount(at_start)}"
        if self.inputs.product.is_annuity:
            return f"{terms.alive_at_end}*{length}{amount}*{self.at_end}"
        return f"({at_start(self._chance())}-{terms.alive_at_end}){amount}*{self.at_end}"

    def _later_years(self) -> str:
        """r + r^2 + ..., where each year in the open age is worth r times the one before."""
        terms, lives = self.contract, self.inputs.lives
        discount = self.curve.forwards.cell(self.curve.forwards.height - 1) if self.curve else f"(1+{self.rate})^(-1)"
        r = f"{_across(lives, 'PRODUCT', 'Yearly survival after the list')}*(1+{terms.growth})*{discount}"
        ends = f"OR({terms.term}<{NEVER},{_across(lives, 'MIN', 'All dead after')}<{NEVER})"
        return f"IF({ends},0,IF({r}<1-1E-9,1/(1-{r})-1,NA()))"

    def _open_age(self) -> str:
        """All later years, from the last one listed. An increasing benefit is 1 + `later` higher in them on average."""
        terms = self.contract

        def level(steps: Callable[[], str]) -> str:
            return self._level(lambda: f"({steps()}+1+{self.later})")

        last_year = self._sum(f"{terms.periods}-{terms.frequency}", terms.frequency, level)
        return f"IF({self.later}=0,0,{self.later}*{last_year})"
