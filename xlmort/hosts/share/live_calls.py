"""From a call of a pricing function to ordinary formulas that give the same cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_type_hints

from xlmort.core.errors import InputError
from xlmort.data.cells import is_blank, number_in, text_of
from xlmort.functions import REGISTRY
from xlmort.functions.layouts.pricing.contracts import SurvivalOptions
from xlmort.functions.machinery.grid import is_grid
from xlmort.functions.machinery.options import build_options, read_options
from xlmort.hosts.share.curve_formulas import CurveCells
from xlmort.hosts.share.detaching import calls_xlmort
from xlmort.hosts.share.evaluator import Evaluator
from xlmort.hosts.share.generations import NotLiveError, generations
from xlmort.hosts.share.life_formulas import NEVER, LifeCells, LifeInputs, Lives, StoredTable, Tables, read_as
from xlmort.hosts.share.new_sheets import ArrayFormula
from xlmort.hosts.share.price_formulas import PriceInputs, PriceSheet
from xlmort.hosts.share.watches import Watches
from xlmort.pricing.contracts import BenefitStep, Product
from xlmort.pricing.discount import Extrapolation, Interpolation, SpotCurve
from xlmort.pricing.joint import Cover
from xlmort.pricing.life import Fractional
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Sheet
from xlmort.xlsx.addresses import Area, text_literal
from xlmort.xlsx.formula_text import area_of, concatenated, is_text
from xlmort.xlsx.references import References

LIVE_FUNCTIONS = (
    *(product.upper() for product in Product),
    "SURVIVAL",
    "NET_PREMIUM",
    "JOINT_ANNUITY",
    "JOINT_INSURANCE",
)
_LIVE_OPTIONS = ("growth", "guarantee", "benefit", "factor", "duration", "duration1", "duration2")
_LIVE_ARGUMENTS = (
    "mortality", "age", "interest", "term", "t", "year", "deferral", "frequency", "options", "factor", "duration",
    "product", "amount", "premium_term", "premium_frequency", "benefit_frequency", "status", "share",
)  # fmt: skip
_FROZEN_OPTIONS = ("cause", "lapse_frequency", "surrender_of")
_LONGEST_EXPRESSION = 28  # one that is longer gets a cell of its own, as the workings repeat it
_OPTION_NAME = re.compile(rf'[";]\s*({"|".join(_LIVE_OPTIONS)})\s*=\s*"$', re.IGNORECASE)


@dataclass
class Workings:
    """What the live formulas of one workbook share."""

    references: References
    evaluator: Evaluator
    watches: Watches
    tables: Tables
    lives: Lives
    prices: PriceSheet
    results: Sheet
    stored: dict[tuple[object, ...], StoredTable] = field(default_factory=dict)
    next_row: int = 4
    _steps: dict[str, Area] = field(default_factory=dict)

    def shortened(self, expression: str, label: str) -> str:
        """The expression, or a labelled cell that holds its value."""
        if len(expression) <= _LONGEST_EXPRESSION or area_of(expression, ""):
            return expression
        if expression not in self._steps:
            self.results.put((self.next_row, 1), label, Style.NOTE)
            self._steps[expression] = self.results.put((self.next_row, 2), read_as(expression, ""))
            self.next_row += 1
        return str(self._steps[expression])


class LiveCall:
    """One call, made from the cell `home`. `watched` lists the watches on what its formulas take as fixed."""

    def __init__(self, workings: Workings, name: str, arguments: Sequence[str], home: Area) -> None:
        self._work, self._name, self._home = workings, name, home
        self._user = f"{home.sheet}!{home.a1}"
        function = REGISTRY[name]
        self._parameters = {parameter.name: parameter for parameter in function.parameters}
        self._arguments = dict.fromkeys(self._parameters, "") | dict(zip(self._parameters, arguments, strict=False))
        self.watched: list[int] = []
        self._allowed: list[str] = []
        self._given = read_options(self._cells("options"), function.options)
        self._options = build_options(get_type_hints(function.compute)["options"], self._given)
        if self._options.fractional is Fractional.WOOLHOUSE or self._given.get("moment", 1) != 1:
            raise NotLiveError("Woolhouse's formula and higher moments are not written as ordinary formulas.")
        self._refuse_unknown()
        self._live_options = self._read_option_expressions()
        self._grids = {name: self._shape(name) for name, p in self._parameters.items() if is_grid(p, self._cells(name))}
        self._choices = {name: self._fixed(name) for name in ("product", "status") if name in self._parameters}
        self._curve = self._read_curve()
        self._tables = {name: self._read(name) for name in self._parameters if name.startswith("mortality")}
        self._unchanged = {name: self._watch(self._arguments[name]) for name in self._tables}
        frequencies = (
            cell for name in self._parameters if "frequency" in name for row in self._cells(name) for cell in row
        )
        if any(text_of(cell).casefold() == "continuous" for cell in frequencies):
            raise NotLiveError("Continuous payments are not written as ordinary formulas.")

    def _refuse_unknown(self) -> None:
        """An argument or option that these formulas ignored could agree with xlmort today, and not after an edit."""
        unknown = [name for name, text in self._arguments.items() if text and name.rstrip("12") not in _LIVE_ARGUMENTS]
        used = [name for name in unknown if not self._is_blank(name)]
        used += [f"option {name}" for name in self._given if name in _FROZEN_OPTIONS]
        if used:
            raise NotLiveError(f"A price with {used[0]} is not written as ordinary formulas.")
        for name in unknown:  # blank now, and must stay so
            self._allowed.append(f"SUMPRODUCT(LEN({self._portable(self._arguments[name])}))=0")

    def _is_blank(self, name: str) -> bool:
        return all(is_blank(cell) for row in self._cells(name) for cell in row)

    def _cells(self, name: str) -> list[list[Any]]:
        return self._work.evaluator.argument(self._arguments[name], self._home.sheet)

    def _shape(self, name: str) -> tuple[int, int]:
        return len(self._cells(name)), len(self._cells(name)[0])

    def _read(self, name: str) -> Any:
        return self._parameters[name].read(self._cells(name), self._given)

    def _watch(self, expression: str) -> list[str]:
        """Conditions that an expression, which is taken as fixed, has not changed."""
        rows = self._work.watches.over(expression, self._home.sheet)
        self.watched += rows
        return self._work.watches.unchanged(rows)

    def _fixed(self, name: str) -> Any:
        self._allowed += self._watch(self._arguments[name])
        return self._read(name)

    def _portable(self, expression: str) -> str:
        if calls_xlmort(expression):
            raise NotLiveError("One of its numbers comes from an xlmort function that is frozen.")
        return self._work.references.portable(expression, self._home.sheet)

    def _read_option_expressions(self) -> dict[str, str]:
        """In "growth="&B4 the growth stays live. Any other option is fixed."""
        found = {
            name: text_literal(value) if isinstance(value, str) else repr(value)
            for name, value in self._given.items()
            if name in _LIVE_OPTIONS
        }
        parts = concatenated(self._arguments["options"])
        for before, part, after in zip(["", *parts], parts, [*parts[1:], '";"'], strict=False):
            named = _OPTION_NAME.search(before) if is_text(before) and re.match(r'"\s*;', after) else None
            if named and not is_text(part):
                found[named[1].casefold()] = self._portable(part)
            else:
                self._allowed += self._watch(part)
        return found

    def _read_curve(self) -> CurveCells | None:
        if "interest" not in self._parameters or "interest" in self._grids or self._shape("interest") == (1, 1):
            return None
        curve, rows = self._read("interest"), self._cells("interest")
        area = self._work.references.area(self._arguments["interest"], self._home.sheet)
        headers = [text_of(cell).casefold() for cell in rows[0]]
        plain = isinstance(curve, SpotCurve) and curve.interpolation is Interpolation.LOG_LINEAR
        if not (area and plain and {"term", "spot"} <= set(headers)) or curve.extrapolation is Extrapolation.NONE:
            raise NotLiveError("A spot curve stays live only as two columns of cells, log-linear and extrapolated.")
        term, spot = headers.index("term"), headers.index("spot")
        used = sorted((number_in(row[term]) or 0.0, i) for i, row in enumerate(rows))
        points = [(area.cell(i, term), area.cell(i, spot)) for years, i in used if years > 1e-6]
        self._allowed.append(f"COUNT({area.part(0, term, width=1)})={sum(type(row[term]) is float for row in rows)}")
        return self._work.prices.curve(points, curve.extrapolation, self._given.get("any_rate", False))

    def _at(self, name: str, i: int, j: int) -> str:
        """An argument, or an option that stands for one, in a cell of the grid."""
        if name not in self._arguments:
            return self._work.shortened(self._live_options.get(name, ""), f"{name} in {self._user}")
        expression = self._arguments[name]
        if name not in self._grids:
            return self._work.shortened(self._portable(expression), f"{name} in {self._user}")
        i, j = (place if size > 1 else 0 for place, size in zip((i, j), self._grids[name], strict=True))
        area = self._work.references.area(expression, self._home.sheet)
        one = str(area.cell(i, j)) if area else f"INDEX({self._portable(expression)},{i + 1},{j + 1})"
        return self._work.shortened(one, f"{name} in {self._user}")

    def _life(self, at: Callable[[str], str], which: str = "") -> LifeCells:
        work, name = self._work, f"mortality{which}"
        options: SurvivalOptions = self._options
        has_year = not self._is_blank("year")
        year = at("year")
        if which:
            options, kept = options.for_table(self._tables[name], 0, list(self._tables.values()))
            year, has_year = (year, has_year) if kept is not None else ("", False)
        source = work.references.portable(self._arguments[name], self._home.sheet)
        reading = options.reading(None, options.basis)
        key = (source, reading, has_year, *(self._given.get(each) for each in ("measure", "per")))
        if key not in work.stored:
            found = generations(self._tables[name], options, has_year)
            work.stored[key] = work.tables.add(f"Yearly q from {source}"[:200], found, self._unchanged[name])
        constant = options.fractional is Fractional.CONSTANT_FORCE
        inputs = LifeInputs(
            work.stored[key], at(f"age{which}"), year, at(f"factor{which}"), at(f"duration{which}"), constant
        )
        return work.lives.of(inputs, self._user)

    def _contract(self, at: Callable[[str], str], product: Product, *lives: LifeCells) -> PriceInputs:
        frequency = at("frequency") or at("benefit_frequency")
        terms = at("term") or at("t"), at("deferral"), frequency, at("growth"), at("guarantee"), at("benefit")
        interest = self._curve or (at("interest") if "interest" in self._parameters else "0")
        step, any_rate = self._given.get("step", BenefitStep.YEAR), self._given.get("any_rate", False)
        return PriceInputs(product, lives, interest, *terms, step, any_rate, tuple(self._allowed))

    def _value(self, inputs: PriceInputs) -> Area:
        return self._work.prices.of(inputs, self._user).value

    def _formula(self, at: Callable[[str], str]) -> str:
        if self._name.startswith("JOINT"):
            return self._joint(at)
        if self._name == "NET_PREMIUM":
            return self._premium(at)
        product = Product.PURE_ENDOWMENT if self._name == "SURVIVAL" else Product(self._name.lower())
        return str(self._value(self._contract(at, product, self._life(at))))

    def _joint(self, at: Callable[[str], str]) -> str:
        if self._name == "JOINT_ANNUITY":
            product = Product(f"annuity_{self._options.timing}")
        else:
            product = Product.ENDOWMENT_INSURANCE if self._options.endowment else Product.LIFE_INSURANCE
        first, second, cover = self._life(at, "1"), self._life(at, "2"), Cover(self._choices["status"].value)

        def value(*lives: LifeCells, guaranteed: int = 2) -> Area:
            contract = replace(self._contract(at, product, *lives), guaranteed_lives=guaranteed)
            has_term = (f"ISNUMBER({contract.term or 'FALSE'})",) * product.matures
            return self._value(replace(contract, allowed=contract.allowed + has_term))

        if cover is Cover.JOINT:
            return str(value(first, second))
        if cover is Cover.WITH_SPOUSE:  # the guarantee is the first life's: a spouse is paid only while alive
            widowed = f"({value(second, guaranteed=0)}-{value(first, second, guaranteed=1)})"
        else:
            widowed = f"({value(second)}-{value(first, second)})"
        if share := at("share"):
            blank = 1 if cover is Cover.REVERSIONARY else "NA()"
            widowed += f'*IF(({share})="",{blank},IF(AND(({share})>=0,({share})<=1),{share},NA()))'
        return widowed if cover is Cover.REVERSIONARY else f"{value(first)}+{widowed}"

    def _premium(self, at: Callable[[str], str]) -> str:
        product, prices = self._choices["product"], self._work.prices
        contract = self._contract(at, product, self._life(at))
        benefits = prices.of(contract, self._user)
        cover = f"{benefits.deferral}+{benefits.term}"
        term = str(benefits.deferral) if product.is_annuity else f'IF({benefits.term}<{NEVER},{cover},"life")'
        term = f'IF(({given})="",{term},{given})' if (given := at("premium_term")) else term
        term = self._work.shortened(term, f"premium_term in {self._user}")
        paying = PriceInputs(Product.ANNUITY_DUE, contract.lives, contract.interest, term, "", at("premium_frequency"))
        premiums = prices.of(replace(paying, any_rate=contract.any_rate), self._user)
        amount = f'IF(({given})="",1,{given})*' if (given := at("amount")) else ""
        annuity = f"IF({premiums.term}=0,1,IF({premiums.term}<={cover}+1E-9,{premiums.value},NA()))"
        return f"{amount}{benefits.value}/{annuity}"

    def written(self, size: tuple[int, int] | None) -> Area:
        """The cells that now hold the call's result, padded with blanks to `size` as in Calc."""
        work, shapes = self._work, [(1, 1), *self._grids.values()]
        height, width = max(shape[0] for shape in shapes), max(shape[1] for shape in shapes)
        if any(shape not in ((height, width), (height, 1), (1, width)) for shape in self._grids.values()):
            raise InputError("its ranges do not fit together.")
        cases = {shape for name, shape in self._grids.items() if self._parameters[name].required}
        labels = [name for name, shape in self._grids.items() if self._parameters[name].required or shape not in cases]

        def cell(i: int, j: int) -> ArrayFormula:
            if i >= height or j >= width:
                return ArrayFormula('=""')
            formula = self._formula(lambda name: self._at(name, i, j))
            for name in labels:
                formula = f'IF({self._at(name, i, j)}="","",{formula})'
            return ArrayFormula(f"={formula}")

        room = max(height, size[0]) if size else height, max(width, size[1]) if size else width
        rows = [[cell(i, j) for j in range(room[1])] for i in range(room[0])]
        work.results.put((work.next_row, 1), f"{self._name} in {self._user}", Style.LABEL)
        area = work.results.put_rows((work.next_row, 2), rows)
        work.next_row += area.height + (area.height > 1)
        return area
