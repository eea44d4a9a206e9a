"""Scales of past and future improvement, by the methods that the professional bodies publish."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, TypeVar

from xlmort.basis.improvement.cmi_style import (
    CmiStyleProjection,
    projected_improvements,
    published_improvements,
)
from xlmort.basis.improvement.rpec import Edition, RpecProjection, rpec_scale
from xlmort.basis.improvement.rpec_history import (
    RpecGraduation,
)
from xlmort.basis.improvement.scales import PandemicLoads, within_limits
from xlmort.basis.improvement.sources import apci_history, apci_improvements, published_history, rpec_history
from xlmort.core.axes import Window
from xlmort.core.content_cache import content_key
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.labels import YEARS
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.choices import refuse_unused
from xlmort.functions.layouts.improvement import LongTermRange, PointsByAge, ScaleData
from xlmort.functions.layouts.matrix import ExposureMatrix
from xlmort.functions.machinery.cache import ARGUMENTS
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.models.apci.family import Apci, ApciOptions
from xlmort.models.fit import Fit
from xlmort.tables.survival.age_curve import AgeCurve


class ScaleMethod(StrEnum):
    APCI = "apci"
    RPEC = "rpec"


class ScaleOutput(StrEnum):
    SCALE = "scale"
    HISTORY = "history"
    AGE_PERIOD = "age-period"
    COHORT = "cohort"
    RATES = "rates"


@dataclass(frozen=True)
class ScaleOptions(ApciOptions):
    output: ScaleOutput = option(
        ScaleOutput.SCALE,
        "history stops at the jump-off year. For apci, age-period and cohort are those parts of the fall in ln m, and "
        "rates is the model's own mx.",
    )
    exclude: tuple[int, ...] = option((), "Years of data given no weight, such as 2020-2021.")
    period_convergence: PointsByAge = option(
        None,
        'Years in which the path along an age converges. apci: a number, or by age; "50:10 60:20 80:20 95:5" if left '
        "out. rpec: a number; 10 if left out.",
    )
    cohort_convergence: PointsByAge = option(
        None, 'The same along a cohort. If left out, "20:10 50:40 60:40 95:5 105:5 110:0" for apci, and 20 for rpec.'
    )
    addition: float | None = option(None, "apci: added to the initial age-period improvements; none if left out.")
    addition_from: int | None = option(None, "apci: the first past year that has the addition too; none if left out.")
    taper: Window | None = option(
        None, 'apci: the ages over which the long-term rate and the addition fall to zero; "85 to 110" if left out.'
    )
    period_midpoint: float | None = option(
        None, "apci: the share of the age-period gap that is left half way through convergence; 50% if left out."
    )
    cohort_midpoint: float | None = option(None, "apci: the same for the cohort part; 50% if left out.")
    initial_period: PointsByAge = option(
        None, 'apci: initial age-period improvements, a rate or by age as "60:2% 90:1%"; the fitted ones if left out.'
    )
    initial_cohort: PointsByAge = option(None, "apci: the same for the cohort improvements.")
    edition: Edition | None = option(
        None,
        "rpec: the scale whose convergence, slopes and taper are used. If left out, that of data if it is a whole MP "
        "scale, and otherwise MP-2021.",
    )
    order: int | None = option(None, "rpec: the order of the differences in the graduation, 2 or 3; 3 if left out.")
    age_smoothing: float | None = option(None, "rpec: the weight on smoothness over ages; 400 if left out.")
    year_smoothing: float | None = option(None, "rpec: the weight on smoothness over years; 100 if left out.")
    step_back: int | None = option(None, "rpec: the last graduated years that are dropped; 2 if left out.")
    slope_cap: float | None = option(None, "rpec: the limit on the initial slopes; the edition's if left out.")
    cohort_weight: float | None = option(None, "rpec: the weight of the path along a cohort; 50% if left out.")
    loads: tuple[float, ...] = option((), 'Pandemic loads on the rates, a year each from load_year: "15% 10% 5%".')
    load_year: int | None = option(None, "The year of the first load; 2020 if left out.")
    lasting_load: float | None = option(None, "The load in every year after those; none if left out.")
    load_ages: Window | None = option(None, "The ages that are loaded; all if left out.")

    def given(self, settings: type) -> dict[str, Any]:
        """The options that were given and are fields of that class."""
        values = {each.name: getattr(self, each.name, None) for each in fields(settings)}
        return {name: value for name, value in values.items() if value is not None and value != ()}

    def rpec_projection(self, published: RpecProjection | None) -> RpecProjection:
        changes = self.given(RpecProjection)
        for name in ("period", "cohort"):
            if (curve := getattr(self, f"{name}_convergence")) is not None:
                if len(curve.values) > 1 or curve.values[0] % 1:
                    raise InputError(f'option {name}_convergence is one whole number of years for "rpec". Give one.')
                changes[f"{name}_years"] = int(curve.values[0])
        return replace(self.edition.projection if self.edition else published or Edition.MP_2021.projection, **changes)

    def pandemic(self) -> PandemicLoads | None:
        if not self.loads and self.lasting_load is None:
            if (self.load_year, self.load_ages) != (None, None):
                raise InputError('options load_year and load_ages need loads. Add them: "loads=15% 10% 5%".')
            return None
        if self.output is not ScaleOutput.SCALE:
            raise InputError(f"pandemic loads go on the scale, not on output={self.output}. Leave one of them out.")
        lasting, year = self.lasting_load or 0.0, 2020 if self.load_year is None else self.load_year
        if not all(-0.5 <= load <= 1 for load in (*self.loads, lasting)) or len(self.loads) > 100:
            raise InputError("options loads and lasting_load take shares of the rates, up to 100 of them: 15% is 0.15.")
        if year not in YEARS:
            raise InputError(f"option load_year is {year}. Give a calendar year, such as 2020.")
        return PandemicLoads(year, self.loads, lasting, self.load_ages)


_OF_THE_FIT = tuple(each.name for each in fields(ApciOptions))
_FITTING = {
    ScaleMethod.APCI: ("exclude", *_OF_THE_FIT),
    ScaleMethod.RPEC: tuple(each.name for each in fields(RpecGraduation)),
}
_APCI_ONLY = (
    "addition", "addition_from", "taper", "period_midpoint", "cohort_midpoint", "initial_period", "initial_cohort",
    *_OF_THE_FIT,
)  # fmt: skip
_RPEC_ONLY = ("edition", "order", "age_smoothing", "year_smoothing", "step_back", "slope_cap", "cohort_weight")
_USERS = dict.fromkeys(_APCI_ONLY, (ScaleMethod.APCI,)) | dict.fromkeys(_RPEC_ONLY, (ScaleMethod.RPEC,))
_HISTORY_BYTES = 400_000
T = TypeVar("T")
_CURE = "Narrow ages, or smooth more."


@worksheet(
    Category.TABLES,
    example={"method": "apci", "data": DEATHS, "exposures": EXPOSURES, "long_term": 0.015},
)
def IMPROVEMENT_SCALE(
    method: ScaleMethod,
    data: ScaleData,
    exposures: ExposureMatrix | None = None,
    long_term: LongTermRange = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: ScaleOptions = ScaleOptions(),
) -> Surface:
    """Past and future improvements in q by age and year, converging to a long-term rate, for APPLY_IMPROVEMENT.

    "apci" is in the style of the CMI's model. It is not the CMI's software or data, and its penalties, convergence
    periods and old ages are unverified as the CMI's. "rpec" is the method of the SOA's MP scales. Given a whole MP
    scale, it finds the jump-off year, keeps the history, and projects again to your long-term rate.

    Args:
        method: "apci" or "rpec".
        data: Deaths beside exposures; rates; an APCI fit; or a published scale with "improvement" in its corner.
        exposures: Person-years, for deaths or rates.
        long_term: Required. A rate, which apci tapers from age 85 to 110 and rpec as its edition does; or a table Age,
            long_term, joined by straight lines and not tapered.
        ages: The ages of data to use. If left out, 20 to 100 for apci and 15 to 97 for rpec.
        years: The years of data to use. If left out, the last 41 for apci and those from 1950 for rpec. For a
            published scale, the history to keep.
    """
    if long_term is None:
        raise InputError("long_term is blank, and the data cannot set it. Give your own rate, such as 1.5%.")
    refuse_unused(options, method, _USERS)
    loads = options.pandemic()
    if isinstance(data, Fit) or data.measure is Measure.IMPROVEMENT:
        _refuse_fitting(data, exposures, ages, years, method, options)
    build = _apci if method is ScaleMethod.APCI else _rpec
    scale = build(data, exposures, long_term, ages, years, options)
    return loads.applied_to(scale) if loads else scale


def _refuse_fitting(
    data: Surface | Fit,
    exposures: Surface | None,
    ages: Window | None,
    years: Window | None,
    method: ScaleMethod,
    options: ScaleOptions,
) -> None:
    unused = [f"option {name}" for name in _FITTING[method] if getattr(options, name) not in (None, ())]
    unused += ["exposures"] * (exposures is not None)
    if isinstance(data, Fit):
        if data.model != "APCI":
            raise InputError(f'data is a fit of {data.model}. Give MORT_FIT("APCI", ...), or deaths and exposures.')
        unused += ["ages"] * (ages is not None) + ["years"] * (years is not None)
    if unused:
        kind = "an APCI fit" if isinstance(data, Fit) else "a scale"
        raise InputError(f"data is {kind}, which is already smoothed, so {unused[0]} would be unused. Leave it out.")


def _remembered(smooth: Callable[..., T], *arguments: Any) -> T:
    """The past does not depend on the long-term rate, so a new one, or a grid of them, need not smooth it again."""
    parts = [
        (each.values, each.ages.labels, each.years.labels, each.measure, each.origin)
        if isinstance(each, Surface)
        else repr(each)
        for each in arguments
    ]
    return ARGUMENTS.fetch((smooth, content_key(parts)[0]), lambda: smooth(*arguments), lambda _: _HISTORY_BYTES)


def _apci(
    data: Surface | Fit,
    exposures: Surface | None,
    long_term: float | AgeCurve,
    ages: Window | None,
    years: Window | None,
    options: ScaleOptions,
) -> Surface:
    projection = CmiStyleProjection(**options.given(CmiStyleProjection))
    if options.addition_from is not None and options.addition is None:
        raise InputError('option addition_from needs an addition. Add one: "addition=0.25%".')
    if isinstance(long_term, AgeCurve) and options.taper and options.addition is None:
        raise InputError("long_term is a table by age, which is not tapered. Leave out option taper.")
    if isinstance(data, Fit):
        past = apci_improvements(data)
    elif data.measure is Measure.IMPROVEMENT:
        past = published_improvements(published_history(data, ages, years)[0], options.initial_cohort)
    else:
        past = _remembered(apci_history, data, exposures, ages, years, Apci(**options.given(Apci)))
    goal = long_term if isinstance(long_term, AgeCurve) else projection.long_term(long_term)
    whole = projected_improvements(past, goal, projection)
    scale = within_limits(whole.scale(), _CURE)
    match options.output:
        case ScaleOutput.HISTORY:
            return scale.select(years=Window(scale.years.first, whole.jump_off))
        case ScaleOutput.AGE_PERIOD:
            return whole.surface(whole.period)
        case ScaleOutput.COHORT:
            return whole.surface(whole.cohort)
        case ScaleOutput.RATES:
            return whole.rates()
    return scale


def _rpec(
    data: Surface | Fit,
    exposures: Surface | None,
    long_term: float | AgeCurve,
    ages: Window | None,
    years: Window | None,
    options: ScaleOptions,
) -> Surface:
    if options.output not in (ScaleOutput.SCALE, ScaleOutput.HISTORY):
        raise InputError(f'option output={options.output} belongs to apci. For "rpec" choose scale or history.')
    published = None
    if isinstance(data, Fit):
        history = apci_improvements(data).scale()
    elif data.measure is Measure.IMPROVEMENT:
        history, published = _remembered(published_history, data, ages, years)
    else:
        graduation = RpecGraduation(**options.given(RpecGraduation))
        history = _remembered(rpec_history, data, exposures, ages, years, graduation)
    projection = options.rpec_projection(published)
    if options.output is ScaleOutput.HISTORY:
        return history
    goal = long_term if isinstance(long_term, AgeCurve) else projection.long_term(long_term)
    return within_limits(rpec_scale(history, goal, projection), _CURE)
