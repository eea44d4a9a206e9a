"""Several populations at once."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Annotated

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Measure, Sex, Surface
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.forecast.crossings import crossing_table, crossing_warnings, crossings
from xlmort.functions.example_ranges import DEATHS
from xlmort.functions.layouts.matrix import Matrix
from xlmort.functions.layouts.models.joint_options import JointOptions
from xlmort.functions.layouts.models.stack import PopulationExposures, Populations, stack_rows
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, Repeat, read_choice
from xlmort.functions.machinery.registry import REGISTRY, Category, worksheet
from xlmort.models.populations.deviation_fitting import DeviationClosure, DeviationSettings, fit_deviation
from xlmort.models.populations.fit import DeviationStandard, MultiFit, MultiModel
from xlmort.models.populations.fitting import fit_populations
from xlmort.models.populations.panel import on_shared_cells
from xlmort.models.populations.settings import MOST_POPULATIONS
from xlmort.models.settings import Constraint, FitMethod, FitSettings, SecondStage
from xlmort.tables.survival.intervals import Conversion, ConversionMethod


def _both_sexes(part: int) -> Rows:
    return stack_rows([("men", denmark(Sex.MALE)[part]), ("women", denmark(Sex.FEMALE)[part])])


def _projections() -> Rows:
    fit = MULTI_FIT.run_example()
    project = REGISTRY["PROJECT_RATES"]
    men, women = (project(fit, 30, options=f"population={name}") for name in ("men", "women"))
    return STACK_POPULATIONS("men", men, "women", women)


WOMEN = ExampleRange("women_deaths", "Deaths of Danish women, 1974-2012", lambda: matrix_rows(denmark(Sex.FEMALE)[0]))
BOTH_DEATHS = ExampleRange("both_deaths", "Deaths of Danish men and women, stacked", lambda: _both_sexes(0))
BOTH_EXPOSURES = ExampleRange("both_exposures", "Person-years of Danish men and women, stacked", lambda: _both_sexes(1))
BOTH_PROJECTED = ExampleRange("both_projected", "Projected rates of Danish men and women, stacked", _projections)


@dataclass(frozen=True)
class MultiFitOptions(JointOptions):
    method: FitMethod | None = option(
        None, "As in LC_FIT: poisson (default with exposures), svd (default without), sum (closed form), ls or wls."
    )
    exclude: tuple[int, ...] = option((), "Years given no weight, such as 2020-2021; their indices are bridged.")
    terms: int | None = option(None, "common-age-effect: the number of bx kt terms; 2 by default.")
    adjust: SecondStage | None = option(None, "independent and cointegrated: the second stage, as in LC_FIT.")
    country: str | None = option(None, "ag and iabe: the place to project; the smaller of two if left out.")
    group: str | None = option(
        None,
        "ag and iabe: the place that holds the group's totals. If left out, the larger of two, or the sum of more.",
    )
    country_from: int | None = option(None, "ag and iabe: the country's first year; its data's first if left out.")
    closure: DeviationClosure | None = option(
        None, "parameters (default for ag) extends them to age 120; yearly (for iabe) leaves that to CLOSE_TABLE."
    )
    constraint: Constraint | None = option(None, "What is 1 in B and beta: the sum (default for ag) or squares (iabe).")

    def refuse_others(self, model: MultiModel | DeviationStandard) -> None:
        """Refuse an option of the other kind of model."""
        for name in (each.name for each in fields(self) if getattr(self, each.name) != each.default):
            if name != "exclude" and (name in _OF_STANDARDS) != isinstance(model, DeviationStandard):
                raise InputError(f"option {name} is not for {model}. Leave it out.")


_OF_STANDARDS = ("country", "group", "country_from", "closure", "constraint")
_MODELS = {model.value: model for model in (*MultiModel, *DeviationStandard)}
_Names = StrEnum("_Names", list(_MODELS))  # type: ignore[misc]


def _read_model(cell: object) -> MultiModel | DeviationStandard:
    return _MODELS[read_choice(_Names, cell).value]


@dataclass(frozen=True)
class CrossingOptions:
    method: ConversionMethod = option(ConversionMethod.STANDARD, "How mx becomes qx, as in LIFE_TABLE.")


@worksheet(Category.DATA, example={"name1": "men", "matrix1": DEATHS, "name2": "women", "matrix2": WOMEN})
def STACK_POPULATIONS(
    *populations: Annotated[tuple[str, Surface], Repeat((("name", str), ("matrix", Matrix)), MOST_POPULATIONS, 2)],
) -> Rows:
    """The matrices of 2 to 20 populations as one range for MULTI_FIT: a Population column, then ages and years.

    Stack deaths with deaths, and exposures with exposures under the same names. A year that one lacks is blank.

    Args:
        name: The population's name, such as "men".
        matrix: Its rates, deaths or exposures by age and year, with their labels.
    """
    return stack_rows(list(populations))


@worksheet(
    Category.MODELS,
    example={"model": "augmented-common-factor", "data": BOTH_DEATHS, "exposures": BOTH_EXPOSURES, "ages": "50 to 98"},
    slow=True,
)
def MULTI_FIT(
    model: Annotated[MultiModel | DeviationStandard, Reader(_read_model, choices=tuple(_MODELS))],
    data: Populations,
    exposures: PopulationExposures | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: MultiFitOptions = MultiFitOptions(),
) -> MultiFit:
    """Fits one model to 2 to 20 populations, and gives its parameter sheet. Later functions take option population.

    A column such as ax:men is one population's; a column with no name is shared. The Population section gives the
    share of the variance of log rates that is explained and, for "cointegrated", Engle and Granger's test. The item
    "warnings" says if the default projections cross.

    "ag" and "iabe" are the Dutch and Belgian method: a group's trend and a country's deviation from it, with the time
    series of both sexes estimated together. Name the populations by place and sex, as "Europe men" and "Belgium men".
    Their ages are 0 to 90 if left out, and their sheet has the standards' own symbols.

    Args:
        model: "joint-k", "cointegrated", "common-factor", "augmented-common-factor", "common-age-effect",
            "independent" for Lee-Carter on each, "ag" or "iabe".
        data: Rates, or deaths if exposures are given: from STACK_POPULATIONS, or in long form with a Population column.
        exposures: Person-years for the same populations, in the same form.
        ages: The ages to fit, such as "50 to 98". Those that all populations have if left out.
        years: The years to fit, such as "1980 to 2012". Those that all populations have if left out.
    """
    options.refuse_others(model)
    if isinstance(model, DeviationStandard):
        own = {name: getattr(options, name) for name in ("exclude", *_OF_STANDARDS)}
        return _warned(fit_deviation(data, exposures, DeviationSettings(model, ages, years, **own)))
    group = fit_populations(data, exposures, options.joint_settings(model, ages, years))
    FitSettings(exclude=options.exclude).refuse_idle_exclusions(next(iter(group.fits.values())).years)
    return _warned(replace(group, warnings=(*group.warnings, *crossing_warnings(group))))


def _warned(group: MultiFit) -> MultiFit:
    for message in group.warnings:
        warn(message)
    return group


@worksheet(Category.FORECASTING, example={"projections": BOTH_PROJECTED, "age": 65})
def POPULATION_CROSSINGS(
    projections: Populations, age: int | None = None, options: CrossingOptions = CrossingOptions()
) -> pd.DataFrame:
    """Whether projected populations change places: a row for each pair, with the first Year in which they do.

    Ahead has the longer period life expectancy in the first year, by First_gap; it is temporary unless the last age is
    open. Rates_year and Rates_age give the first cell where Behind is lighter at an age where it began heavier.

    Args:
        projections: Projected mx matrices, from any models, joined by STACK_POPULATIONS.
        age: The age of the life expectancy; younger ages are ignored. The first if left out.
    """
    if not 2 <= len(projections) <= MOST_POPULATIONS:
        raise InputError(f"projections needs 2 to {MOST_POPULATIONS} populations. Join them with STACK_POPULATIONS.")
    shared = on_shared_cells(projections)
    first = next(iter(shared.values()))
    if any(each.measure is not Measure.MX for each in shared.values()):
        raise InputError("projections is not labelled mx. Stack mx matrices, such as PROJECT_RATES returns.")
    if age is not None:
        if age not in first.ages.starts:
            raise InputError(f"age is {age}, but projections has ages {first.ages}. Give one, or the first of a group.")
        rows, columns = np.flatnonzero(first.ages.starts >= age), np.arange(len(first.years))
        shared = {name: each.take(rows, columns) for name, each in shared.items()}
    return crossing_table(crossings(shared, Conversion(options.method)))
