"""The parameter sheet of one population, format 1."""

import re
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats, Ints, read_only
from xlmort.core.axes import Axis
from xlmort.core.errors import InputError, about, suggest
from xlmort.core.named_columns import NamedColumns
from xlmort.data.cells import Rows, number_in, shown, text_of
from xlmort.data.labels import read_ages, read_years
from xlmort.functions.layouts.models.mixture import mixture_sections, read_mixture
from xlmort.functions.layouts.models.sections import (
    FORMAT,
    NONE,
    ParameterSheet,
    Section,
    numbered,
    side_by_side,
    warnings_cell,
    warnings_in,
)
from xlmort.functions.machinery.readers import Reader, read_choice, read_list, read_whole_number
from xlmort.functions.machinery.results import to_cells
from xlmort.models.ensemble.mixture import MixedModel
from xlmort.models.fit import CohortTerm, Fit, FutureIndices, Link, warned
from xlmort.models.known_models import KNOWN_MODELS, form_named
from xlmort.models.specs import Model
from xlmort.models.weighting import listed

_BIRTHS = range(1300, 2601)


def fit_items(fit: Fit) -> dict[str, float | str]:
    """The whole of the section Item | Value."""
    exclude = listed(list(fit.excluded_years)) if fit.excluded_years else NONE
    own: dict[str, float | str] = {"link": fit.link.value, "floor": fit.floor, "exclude": exclude}
    return {"model": fit.model, "format": FORMAT, **own, **fit.items, "warnings": warnings_cell(fit.warnings)}


def fit_sections(fit: Fit) -> list[NamedColumns]:
    """The sections after Item | Value, each with its column of labels first."""
    cohort = fit.cohort
    by_age: NamedColumns = {"Age": fit.ages.labels, "ax": fit.ax, **numbered("bx", fit.bx.T)}
    if cohort:
        by_age["b0x"] = cohort.loading
    by_age["last_rate"] = () if fit.last_rates is None else fit.last_rates
    sections: list[NamedColumns] = [
        by_age,
        {"Year": fit.years.labels, **numbered("kt", fit.kt)},
        {"Cohort": cohort.cohorts.labels if cohort else (), "gc": cohort.gc if cohort else ()},
    ]
    if fit.future:
        sections.append({"Future": fit.future.years.labels, **numbered("future_kt", fit.future.kt)})
    return [*sections, *mixture_sections(fit.mixture)] if fit.mixture else sections


@to_cells.register
def fit_rows(fit: Fit) -> Rows:
    items = fit_items(fit)
    columns: NamedColumns = {"Item": list(items), "Value": list(items.values())}
    for section in fit_sections(fit):
        columns |= section
    return side_by_side(columns)


def read_fit(rows: Rows) -> Fit:
    return fit_on(ParameterSheet(rows))


def fit_on(sheet: ParameterSheet) -> Fit:
    """A sheet with no Item section, as typed from a paper, is a Lee-Carter fit."""
    items = sheet.items()
    if not sheet.has("Age") or not sheet.has("Year"):
        raise InputError(
            "is not a parameter sheet. Select the whole result of LC_FIT or MORT_FIT, or a table headed Age, ax, bx, "
            "Year, kt."
        )
    is_a_result = sheet.has("last_rate") and (sheet.has("Cohort") or sheet.has("bx2"))
    if is_a_result and not items:  # selected without the section that gives its link
        raise InputError(
            "has no Item and Value columns to say which model it is. Select the whole sheet, from its first column."
        )
    items.pop("format", None)
    model = _model(items)
    form = form_named(model)
    by_age, by_year = sheet.section("Age"), sheet.section("Year")
    ages, down = read_ages(by_age.cells("Age"))
    years, along = read_years(by_year.cells("Year"))
    bx, kt = by_age.series("bx")[:, down].T, by_year.series("kt")[:, along]
    cohort = _cohort_term(sheet, by_age, ages, down)
    if bx.shape[1] != len(kt) or not (len(kt) or (form and not form.terms)):
        raise InputError(
            f"has {bx.shape[1]} bx and {len(kt)} kt columns. Select the whole sheet, with a kt for each bx."
        )
    if form and (len(kt) < form.terms or (form.has_cohort and not cohort)):
        raise InputError(f"is a {model} model, but some of its kt or gc columns are missing. Select the whole sheet.")
    if form and form.has_cohort and (not form.flat_cohort or items.get("cohort_loading") == "free"):
        sheet.column("b0x")  # refuses if it is missing
    _refuse_cut_short(items, ages, years, cohort)
    has_ax = sheet.has("ax") or form is None or form.has_ax
    with about("item link"):
        link = Link(read_choice(Link, items.pop("link", form.link.value if form else Link.LOG.value)).value)
    floor, excluded = _floor(items.pop("floor", 0.0)), _excluded(items.pop("exclude", NONE), years)
    warnings = warnings_in(items.pop("warnings", NONE))
    fit = Fit(
        model=model,
        ages=ages,
        years=years,
        ax=read_only(by_age.numbers("ax")[down] if has_ax else np.zeros(len(ages))),
        bx=read_only(bx),
        kt=read_only(kt),
        link=link,
        cohort=cohort,
        last_rates=_last_rates(by_age, down),
        floor=floor,
        excluded_years=excluded,
        items=items,
        warnings=warnings,
        future=_future(sheet, years, len(kt)),
        mixture=read_mixture(sheet) if model == MixedModel.ENSEMBLE else None,
    )
    return warned(fit)


def _model(items: dict[str, float | str]) -> str:
    model = text_of(items.pop("model", Model.LC.value)).upper()
    model = Model.LC.value if re.fullmatch(r"LEE\W*CARTER", model) else model
    if model not in KNOWN_MODELS and "link" not in items:
        raise InputError(f"has the model {shown(model)}, whose link is unknown. {suggest(model, KNOWN_MODELS)}")
    return model


def _refuse_cut_short(items: dict[str, float | str], ages: Axis, years: Axis, cohort: CohortTerm | None) -> None:
    """A selection that stops above the foot of a sheet would silently forecast from the wrong year or cohort."""
    for name, axis in (("ages", ages), ("years", years)):
        last = re.search(r"(\d{1,4})\+?$", text_of(items.get(name)))
        if last and int(last[1]) > axis.last:
            raise InputError(
                f"has {name} {axis}, but its item {name} says {items[name]}. "
                "Select the whole sheet, or correct that item."
            )
    youngest = years.last - ages.first
    if cohort and "fingerprint" in items and cohort.cohorts.last < youngest:
        raise InputError(
            f"has cohorts only to {cohort.cohorts.last}, but they run to {youngest}. "
            "Select the whole sheet; to drop a cohort, clear only its gc."
        )


def _floor(cell: float | str) -> float:
    floor = number_in(cell)
    if floor is None or not 0 <= floor < 1:
        raise InputError(f"has {shown(cell)} for its floor. Give a death rate from 0 up.")
    return floor


def _excluded(cell: float | str, years: Axis) -> tuple[int, ...]:
    if str(cell).casefold() == NONE:
        return ()
    with about("item exclude"):
        found = years.locate(read_list(Reader(read_whole_number), [[cell]]))
    excluded = tuple(years.starts[np.unique(found[found >= 0])].tolist())
    if len(excluded) == len(years):
        raise InputError("excludes every one of its years. Correct its item exclude.")
    return excluded


def _last_rates(by_age: Section, down: Ints) -> Floats | None:
    if not by_age.sheet.has("last_rate"):
        return None
    rates = by_age.numbers("last_rate", blanks=True)[down]
    if (rates < 0).any():
        raise InputError("has a negative rate under last_rate. Correct it, or leave the cell blank.")
    return None if np.isnan(rates).all() else read_only(rates)


def _cohort_term(sheet: ParameterSheet, by_age: Section, ages: Axis, down: Ints) -> CohortTerm | None:
    if not sheet.has("Cohort") and not sheet.has("gc"):
        return None
    section = sheet.section("Cohort")
    if not section.rows and not (sheet.has("gc") and section.cells("gc")):
        return None
    births, values = section.numbers("Cohort"), section.numbers("gc", blanks=True)
    if (wrong := (births != births.round()) | (births < _BIRTHS[0]) | (births > _BIRTHS[-1])).any():
        raise InputError(f"has {births[wrong][0]:g} under Cohort. Give years of birth.")
    if len(np.unique(births)) < len(births):
        raise InputError("has a year of birth twice under Cohort. Give each once.")
    if np.isnan(values).all() or not ages.is_single:
        raise InputError("has cohorts, which need values under gc and single ages. Give those, or clear the cohorts.")
    cohorts = Axis.span(int(births.min()), int(births.max()))
    gc = np.full(len(cohorts), np.nan)
    gc[births.astype(np.int64) - cohorts.first] = values
    loading = by_age.numbers("b0x")[down] if sheet.has("b0x") else np.ones(len(ages))
    return CohortTerm(read_only(loading), cohorts, read_only(gc))


def _future(sheet: ParameterSheet, years: Axis, terms: int) -> FutureIndices | None:
    if not sheet.has("Future"):
        return None
    section = sheet.section("Future")
    future, along = read_years(section.cells("Future"))
    kt = section.series("future_kt")[:, along]
    if len(kt) != terms or future.first <= years.last:
        raise InputError("has a Future section that does not follow on from its kt. Select the whole sheet.")
    return FutureIndices(future, read_only(kt))


FitRange: TypeAlias = Annotated[Fit, Reader(read_fit, takes_range=True)]
"""A parameter sheet: as a fit spills it, edited, or typed from a paper."""
