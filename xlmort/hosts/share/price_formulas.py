"""The sheet of a shared copy on which each price is a sum over its payments, in ordinary formulas."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.functions.layouts.lives import LONGEST_TERM
from xlmort.functions.layouts.pricing.interest import PLAUSIBLE_RATE
from xlmort.hosts.share.generations import NotLiveError
from xlmort.hosts.share.life_formulas import NEVER, LifeCells, read_as
from xlmort.hosts.share.new_sheets import ArrayFormula
from xlmort.hosts.share.watches import all_of
from xlmort.pricing.contracts import BenefitStep, Product
from xlmort.pricing.discount import Extrapolation
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet, Value
from xlmort.xlsx.addresses import Area

MOST_PRICES = 20_000
MOST_PERIODS = 3_600
_TOP = 5
_HEADERS = (
    "Used by", "Product", "Interest", "Term", "Deferral", "Frequency", "Growth", "Guarantee", "Benefit", "Years listed",
    "Periods", "Later years", "Value",
)  # fmt: skip
_PERIODS_COLUMN = len(_HEADERS) + 2
_YEARS = f"IF(AND({{x}}>=0,{{x}}<={LONGEST_TERM}),{{x}},NA())"
_NAMED_FREQUENCY = (
    'CHOOSE(MATCH({x}&"",{"yearly","annual","half-yearly","quarterly","monthly","weekly"},0),1,1,2,4,12,52)'
)
_FREQUENCY = f"IF(ISNUMBER({{x}}),IF(AND({{x}}>=1,{{x}}=INT({{x}})),{{x}},NA()),{_NAMED_FREQUENCY})"


def _rate(any_rate: bool) -> str:
    return f"IF({'{x}+0>=-0.99' if any_rate else f'ABS({{x}})<={PLAUSIBLE_RATE}'},{{x}}+0,NA())"


@dataclass(frozen=True)
class CurveCells:
    """From time 0: the terms, the discount factor at each, and the yearly discount factor after each."""

    terms: Area
    factors: Area
    forwards: Area

    def discount(self, time: str) -> str:
        factor, forward, term = (f"LOOKUP({time},{self.terms},{c})" for c in (self.factors, self.forwards, self.terms))
        return f"{factor}*{forward}^({time}-{term})"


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


@dataclass(frozen=True)
class PriceCells:
    term: Area
    deferral: Area
    value: Area


class PriceSheet:
    """A row for each distinct price."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._made: dict[PriceInputs, PriceCells] = {}
        self._curves: dict[tuple[object, ...], CurveCells] = {}
        sheet.put_rows((_TOP - 1, 1), [_HEADERS], Style.HEADER)
        sheet.put((_TOP - 1, _PERIODS_COLUMN), "Period", Style.HEADER)
        self._periods = sheet.put_rows((_TOP, _PERIODS_COLUMN), [[j] for j in range(MOST_PERIODS)]).cell().absolute
        sheet.set_widths(24, 22)
        sheet.freeze = (_TOP, 2)

    def curve(self, points: Sequence[tuple[Area, Area]], beyond: Extrapolation, any_rate: bool) -> CurveCells:
        """From the cells of each term and its spot rate, in rising order. Forward rates are constant between terms."""
        key = (*points, beyond, any_rate)
        if key not in self._curves:
            left = _PERIODS_COLUMN + 2 + 5 * len(self._curves)
            block = self.sheet.area((_TOP, left), len(points) + 1, 4)
            rows: list[list[Value]] = [[0, None, 1]]
            for i, (term, spot) in enumerate(points, 1):
                t, s, v, t0, v0 = (block.cell(*at).a1 for at in ((i, 0), (i, 1), (i, 2), (i - 1, 0), (i - 1, 2)))
                rows[-1].append(Formula(f"=({v}/{v0})^(1/({t}-{t0}))"))
                rising = read_as(str(term), None, f"IF({{x}}+0>{t0},{{x}}+0,NA())")
                rows.append([rising, read_as(str(spot), None, _rate(any_rate)), Formula(f"=(1+{s})^(-{t})")])
            last = {Extrapolation.FORWARD: block.cell(len(points) - 1, 3).a1, Extrapolation.SPOT: f"1/(1+{s})"}
            rows[-1].append(Formula(f"={last[beyond]}"))
            self.sheet.put_rows((_TOP - 1, left), [["Term", "Spot", "Discount", "Next year's"]], Style.HEADER)
            self.sheet.put_rows((_TOP, left), rows)
            self._curves[key] = CurveCells(*(block.part(0, across, width=1) for across in (0, 2, 3)))
        return self._curves[key]

    def of(self, inputs: PriceInputs, user: str) -> PriceCells:
        if inputs not in self._made:
            if len(self._made) == MOST_PRICES:
                raise NotLiveError(f"The copy already holds {MOST_PRICES:,} prices, which is its limit.")
            row = _TOP + len(self._made)
            self.sheet.put_rows((row, 1), [[user, inputs.product.value, *_Row(inputs, row, self._periods).cells()]])
            self._made[inputs] = PriceCells(*(self.sheet.area((row, column)) for column in (4, 5, 13)))
        return self._made[inputs]


class _Row:
    """The formulas of one price. They follow xlmort.pricing.flows, and a tail is summed as in xlmort.pricing.value."""

    def __init__(self, inputs: PriceInputs, row: int, first_period: str) -> None:
        self.inputs = inputs
        self.rate, self.term, self.deferral, self.frequency, self.growth = (f"{c}{row}" for c in "CDEFG")
        self.guarantee, self.benefit, self.years, self.periods, self.later = (f"{c}{row}" for c in "HIJKL")
        self.j = f"OFFSET({first_period},0,0,{self.periods},1)"
        self.curve = inputs.interest if isinstance(inputs.interest, CurveCells) else None

    def cells(self) -> list[Value]:
        inputs, rate = self.inputs, _rate(self.inputs.any_rate)
        benefits = 'IF(OR({x}&""="level",{x}&""="increasing",{x}&""="decreasing"),{x}&"",NA())'
        periods = f"ROUNDUP(MAX({self.years}*{self.frequency}-1E-9,0),0)"
        return [
            read_as(inputs.interest, None, rate) if isinstance(inputs.interest, str) else "spot curve",
            read_as(inputs.term, float(NEVER), f'IF({{x}}&""="life",{NEVER},{_YEARS})'),
            read_as(inputs.deferral, 0, _YEARS),
            read_as(inputs.frequency, 1, _FREQUENCY),
            read_as(inputs.growth, 0, rate),
            read_as(inputs.guarantee, 0, _YEARS),
            read_as(inputs.benefit, "level", benefits),
            ArrayFormula(f"={self._years_listed()}"),
            Formula(f"=IF({periods}<={MOST_PERIODS},{periods},NA())"),
            Formula(f"={self._later_years()}"),
            ArrayFormula(f"={self._value()}"),
        ]

    def _across_lives(self, function: str, line: str) -> str:
        return f"{function}({','.join(str(life.line(line)) for life in self.inputs.lives)})"

    def _years_listed(self) -> str:
        inputs, curve = self.inputs, self.curve
        allowed = [*inputs.allowed, f"{self.guarantee}<={self.term}"]
        allowed += [f"COUNT({curve.forwards})={curve.forwards.height}"] if curve else [f"{self.rate}>-1"]
        if inputs.product is Product.PURE_ENDOWMENT:
            single = f'{self.term}<{NEVER},{self.frequency}=1,{self.growth}=0,{self.benefit}="level"'
            return f"IF({all_of([*allowed, single])},0,NA())"
        allowed.append(f'OR({self.term}<{NEVER},{self.benefit}<>"decreasing")')
        end, settled = self._across_lives("MIN", "All dead after"), self._across_lives("MAX", "Open age after")
        steady = f"MAX({settled},{curve.terms})" if curve else settled
        closed, opened = (f"ROUNDUP(MAX({time}-{self.deferral},{self.guarantee},0),0)" for time in (end, steady))
        for_life = f"IF({settled}<{NEVER},{opened}+1,NA())"
        years = f"IF({end}<{NEVER},MIN({self.term},{closed}),IF({self.term}<{NEVER},{self.term},{for_life}))"
        return f"IF({all_of(allowed)},{years},NA())"

    def _later_years(self) -> str:
        """r + r^2 + ..., where each year in the open age is worth r times the one before."""
        discount = self.curve.forwards.cell(self.curve.forwards.height - 1) if self.curve else f"(1+{self.rate})^(-1)"
        r = f"{self._across_lives('PRODUCT', 'Yearly survival after the list')}*(1+{self.growth})*{discount}"
        ends = f"OR({self.term}<{NEVER},{self._across_lives('MIN', 'All dead after')}<{NEVER})"
        return f"IF({ends},0,IF({r}<1-1E-9,{r}/(1-{r}),NA()))"

    def _survival(self, elapsed: str) -> str:
        return "*".join(life.survival(f"{self.deferral}+{elapsed}") for life in self.inputs.lives)

    def _discount(self, elapsed: str) -> str:
        time = f"{self.deferral}+{elapsed}"
        return self.curve.discount(time) if self.curve else f"(1+{self.rate})^(-({time}))"

    def _size(self, period: str, later: str = "") -> str:
        """The benefit in a period. `later` adds the same period of all later years."""
        inputs, yearly = self.inputs, self.inputs.step is BenefitStep.YEAR
        steps = f"INT({period}/{self.frequency}+1E-9)" if yearly else f"({period}/{self.frequency})"
        size = f"(1+{later})" if later else "1"
        if inputs.benefit:
            rises, falls = f'({self.benefit}="increasing")', f'({self.benefit}="decreasing")'
            first = f"IF({rises},{1 if yearly else f'1/{self.frequency}'},IF({falls},{self.term},1))"
            size = f"({first}+({rises}-{falls})*{steps})*{size}"
            size = f"({size}+{rises}*{later}*(1+{self.later}))" if later else size
        return f"{size}*(1+{self.growth})^{steps}" if inputs.growth else size

    def _value(self) -> str:
        product, j, m = self.inputs.product, self.j, self.frequency
        start, end = f"{j}/{m}", f"IF({j}+1<{self.periods},({j}+1)/{m},{self.years})"
        time = start if product is Product.ANNUITY_DUE else end
        if product.is_annuity:
            certain = f"{time}<{self.guarantee}{'-' if product is Product.ANNUITY_DUE else '+'}1E-9"
            expected = self._survival(f"IF({certain},0,{time})" if self.inputs.guarantee else time)
            expected += f"*({end}-{start})"
        else:
            expected = f"({self._survival(start)}-{self._survival(end)})"
        size = self._size(j, f"({j}>={self.periods}-{m})*{self.later}")
        total = f"IF({self.periods}=0,0,SUM({expected}*{size}*{self._discount(time)}))"
        if not product.matures:
            return total
        maturity = f"{self._survival(self.term)}*{self._discount(self.term)}"
        if product is Product.PURE_ENDOWMENT:
            return f"IF({self.years}=0,{maturity},NA())"
        return f"{total}+IF({self.years}<{self.term},0,{maturity}*{self._size(f'MAX({self.periods}-1,0)')})"
