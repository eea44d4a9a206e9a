# Generated from the registry by `python -m tests.regenerate`. Edit the functions, not this file.
"""Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, overload

import numpy as np
import pandas as pd

from xlmort.api.fitted_model import FittedModel as FittedModel
from xlmort.api.reading import read as read
from xlmort.api.reading import sample as sample
from xlmort.api.tables import ResultStatistics as ResultStatistics
from xlmort.api.tables import ResultTable as ResultTable
from xlmort.core.errors import InputError as InputError
from xlmort.core.model_warnings import ModelWarning as ModelWarning

__version__: str
_One: TypeAlias = float | str | date | np.number[Any]
_Many: TypeAlias = _One | Sequence[Any] | np.ndarray[Any, Any] | pd.Series[Any] | pd.Index[Any] | pd.DataFrame
_Range: TypeAlias = object

def actual_vs_expected(
    data: _Range,
    mortality: _Range,
    exposures: _Range | None = None,
    year: SupportsIndex | None = None,
    by: str | None = None,
    *,
    weight: Literal['lives', 'amounts'] | None = None,
    exposure: Literal['central', 'initial'] | None = None,
    dispersion: SupportsFloat | None = None,
    band: SupportsIndex | None = None,
    level: SupportsFloat | None = None,
    credibility: Literal['limited-fluctuation', 'limited_fluctuation', 'buhlmann'] | None = None,
    accuracy: SupportsFloat | None = None,
    confidence: SupportsFloat | None = None,
    output: Literal['ratios', 'tests'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """Actual against expected deaths, in total and by group: exposure, actual, expected, ratio, lower,
    upper, credibility, credible_ratio.

    All of a row's exposure is taken to be at its Age, so a life observed for several years needs a row
    for each.

    The total's credible ratio leans towards 100%, and each group's towards the total's. For amounts,
    give a column amount (for each life in the row), or deaths_amount and exposure_amount. Such totals
    hide how amounts differ, which makes the bounds too narrow unless exposure_amount2 holds the sum of
    exposure times amount squared. ADJUST_RATES takes the result by age as its factor.

    Args:
        data: Cells with Age, deaths and exposure, and any of Year, duration and amount, as
            EXPOSED_TO_RISK gives them; or a matrix of deaths.
        mortality: The standard: a matrix of mx or qx, a table, or a select table.
        exposures: Person-years, where data is a matrix.
        year: On a matrix, the one year of the standard to use. Blank reads each row in its own Year.
        by: The column of data to group by: "Age" (default), "Year" or any other.

    Options:
        weight: Count each life as one, or by its amount. One of: lives, amounts. Default: lives.
        exposure: central is person-years, and meets mx; initial meets qx. One of: central, initial.
            Default: central.
        dispersion: The variance of deaths over their mean: above 1 where lives hold several policies.
            Default: 1.
        band: The years of age in each group when by is Age; 5 if left out.
        level: The confidence of the bounds. Default: 0.95.
        credibility: How far each group's own ratio is believed. One of: limited-fluctuation, buhlmann.
            Default: limited-fluctuation.
        accuracy: For full credibility, the relative error allowed. Default: 0.05.
        confidence: For full credibility, the chance of being within it; the defaults need 1,082 deaths.
            Default: 0.9.
        output: tests gives the chi-square, signs and runs tests by age. One of: ratios, tests. Default:
            ratios.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =ACTUAL_VS_EXPECTED(experience, rates)
    """

def adjust_rates(
    mortality: _Range,
    factor: _Range | None = None,
    rating: SupportsIndex | None = None,
    blend_with: _Range | None = None,
    weight: _Range | None = None,
    *,
    addition: SupportsFloat | None = None,
    shock: SupportsFloat | None = None,
    shock_year: SupportsIndex | None = None,
    half_life: SupportsFloat | None = None,
    shock_ages: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """A table or matrix with an age rating, a blend, a percentage and a pandemic overlay, applied in that
    order.

    Blends and multiples act on m in a table of mx, and otherwise on q. Certain death stays certain. In
    a table of factors or weights, plain ages are joined by straight lines, groups such as 60-64 are
    steps, and the first and last values carry on.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        factor: The multiple of the rates, 0.9 for 90%: a number, or a table Age, factor. Blank is 1.
        rating: Whole years added to the age: 3 gives each life the rates of one three years older.
            Blank is 0.
        blend_with: A second table or matrix, for a weighted mean of the two.
        weight: The weight on blend_with, from 0 to 1: a number, or a table Age, weight. Blank is 0.5.

    Options:
        addition: Added to the force of mortality at every age: 0.002 is 2 per mille. Default: 0.
        shock: Excess mortality in shock_year, as a share of the rates: 0.15 is 15% more.
        shock_year: The year in which the shock strikes; needed with shock.
        half_life: The years in which the excess halves; 1 if left out.
        shock_ages: The ages that the shock strikes; all if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =ADJUST_RATES(textbook, 0.9, -1)
    """

def analysis_of_change(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    inflation: _Range | None = None,
    new_members: _Range | None = None,
    new_mortality: _Range | None = None,
    new_female_mortality: _Range | None = None,
    new_interest: _One | None = None,
    new_inflation: _Range | None = None,
    *,
    new_options: _Range | None = None,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    new_widower_mortality: _Range | None = None,
    new_widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    base_year: SupportsIndex | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultTable:
    """A scheme's value from one basis to another: base table, improvements, interest, inflation, other,
    and data.

    The columns are Step, Value (after the step), Change and Share (of the opening value). The first row
    is opening and the last closing, each as PENSION_VALUE gives it, and the changes add up to their
    difference. Each step keeps those before it. A new argument that is blank is unchanged.

    The step base table takes the new table's rates in the base year, and moves them through time as the
    old table does; improvements then takes the new table whole. A new factor counts in base table, a
    new spread in interest, and any other new option in other. Both bases have the one valuation date.

    Args:
        members: The opening member list, as for PENSION_VALUE.
        valuation_date: The date of both valuations.
        mortality: The opening table for men.
        female_mortality: The opening table for women.
        interest: The opening rate of interest, or spot curve.
        inflation: The opening rate of inflation, or its curves.
        new_members: The closing member list.
        new_mortality: The closing table for men.
        new_female_mortality: The closing table for women.
        new_interest: The closing rate of interest, or spot curve.
        new_inflation: The closing rate of inflation, or its curves.
        new_options: The options of PENSION_VALUE that differ in the closing basis, such as
            "married=75%; spread=0.4%".
        widower_mortality: The opening table for widowers. Default: mortality.
        widow_mortality: The opening table for widows. Default: female_mortality.
        new_widower_mortality: The closing table for widowers.
        new_widow_mortality: The closing table for widows.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        base_year: The year whose rates are the base table; that of the valuation date if left out.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =ANALYSIS_OF_CHANGE(members, "2026-12-31", textbook, textbook, 0.045, 0.03, , , , 0.04, 0.028)
    """

@overload
def annuity_due(
    mortality: _Range,
    age: _One,
    interest: _One,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    *,
    factor: _One | None = None,
    duration: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 a year, paid in advance while the life is alive.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term
    ends part of the way through a period, that period pays in proportion.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =ANNUITY_DUE(textbook, 65, 0.05)
    """

@overload
def annuity_due(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    *,
    factor: _Many | None = None,
    duration: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

@overload
def annuity_immediate(
    mortality: _Range,
    age: _One,
    interest: _One,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    *,
    factor: _One | None = None,
    duration: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 a year, paid in arrears while the life is alive.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term
    ends part of the way through a period, that period pays in proportion, at the end of the term.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =ANNUITY_IMMEDIATE(textbook, 65, 0.05, , , , 12)
    """

@overload
def annuity_immediate(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    *,
    factor: _Many | None = None,
    duration: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def apply_improvement(
    base: _Range,
    base_year: _One,
    improvement: _Range,
    years: _Range | None = None,
    *,
    long_term: SupportsFloat | None = None,
    converge: SupportsIndex | None = None,
    path: Literal['exponential', 'linear', 'cubic'] | None = None,
    taper: _Range | None = None,
    on: Literal['mx', 'qx'] | None = None,
    decimals: SupportsIndex | None = None,
    transition: _Range | None = None,
    repeat_last: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """A matrix of future rates from a base table: each year's rate is the last year's times 1 -
    improvement.

    It is of mx from mx or an abridged life table, else of qx. Published scales and IMPROVEMENT_SCALE's
    are for q, so on a table of mx add option on=qx. Beyond its ages a scale gives its nearest age, and
    after its years its last, unless that is one year's noise. With option long_term, the improvements
    converge to that rate, from the base year or from the end of a scale by year. Trends headed F, or F1
    and F2, are falls in ln q, as in DAV 2004 R.

    A select table comes back with a reduction factor for each attained age and year, and prices with
    year and duration.

    Args:
        base: A table with Age and one of qx, mx and lx, a select table, or a matrix that holds the base
            year.
        base_year: The calendar year that the base rates describe, or the date on which their year
            starts: 2000.5 and 1 July 2000 are the same.
        improvement: One yearly rate; a table Age, improvement; a scale by age and year, such as
            MP-2020; or a table Age, F or Age, F1, F2.
        years: The years wanted, such as "2025 to 2140". Blank is from base_year until the youngest age
            is 120.

    Options:
        long_term: The yearly rate to which improvements converge; none if left out.
        converge: The years taken to reach it; 25 if left out.
        path: How the gap closes; exponential if left out. One of: exponential, linear, cubic.
        taper: The ages over which the long-term rate falls to zero, such as "85 to 110".
        on: Whether mx or qx is improved; what base holds if left out. One of: mx, qx.
        decimals: Round each improved rate once, as the 2012 IAR does to 6; none if left out.
        transition: With trends F1 and F2: the years after base_year over which one gives way to the
            other, as "5 to 10".
        repeat_last: Carry on the last year of a scale even if it looks like one year's noise.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =APPLY_IMPROVEMENT(textbook, 2020, 0.02, , "long_term=1%; taper=85 to 110")
    """

def average_models(
    models: _Range,
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    fit_to: _Range | None = None,
    horizon: SupportsIndex | None = None,
    *,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    base: str | None = None,
    specific: Literal['ar1', 'rwd'] | None = None,
    leader: str | None = None,
    weights: _Range | None = None,
    shared_ax: bool | None = None,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    window: SupportsIndex | None = None,
    age: SupportsIndex | None = None,
    on: Literal['rates', 'log-rates', 'log_rates', 'life-expectancy', 'life_expectancy'] | None = None,
    weighting: Literal['inverse-mse', 'inverse_mse', 'best', 'equal'] | None = None,
    population: str | None = None,
    forecast: SupportsIndex | None = None,
    output: Literal['rates', 'weights'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """Projected rates averaged over models, each weighted by its backtest: an mx matrix that prices like
    any other.

    The models are backtested as in BACKTEST, and then fitted to all the years (or the last window of
    them). The result is the weighted mean of their log rates.

    Args:
        models: Names from MORT_FIT and MULTI_FIT, such as "LC CBD APC", or PSPLINE.
        data: Rates, or deaths if exposures are given: a matrix, or several populations as for
            MULTI_FIT.
        exposures: Person-years, in the same form.
        ages: The ages to fit, such as "60 to 89". All if left out.
        years: All the years to use. All if left out.
        fit_to: The last fitted year of each window of the backtest, as in BACKTEST.
        horizon: The most years ahead that the backtest scores. To the end of the data if left out.

    Options:
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        base: cointegrated: the population that the others follow; the first if left out.
        specific: How each population's own index is forecast: ar1 (default) reverts, so that ratios
            settle; rwd lets them diverge. In common-age-effect, ar1 applies to each index's gap from
            the populations' mean. One of: ar1, rwd.
        leader: The population whose projected rates no other may overtake; none if left out.
        weights: With svd or sum, each population's share in the common factor; equal if left out.
        shared_ax: joint-k: one ax for all, the mean of their own; off by default. One of: TRUE, FALSE.
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log. One of:
            log, logit.
        clip: Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        window: Roll a window of this many years; if left out, every fit starts at the first.
        age: The age of the life expectancy that is scored; the first fitted age if left out.
        on: What the backtest scores. One of: rates, log-rates, life-expectancy. Default: log-rates.
        weighting: In proportion to 1 / MSE; all on the best; or equal. One of: inverse-mse, best,
            equal. Default: inverse-mse.
        population: Which population to project, where data has several.
        forecast: The years to project; until the youngest age is 120 if left out.
        output: The averaged mx matrix, or the table Model, MSE, Weight. One of: rates, weights.
            Default: rates.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =AVERAGE_MODELS("LC CBD", deaths, exposures, "60 to 89", , , , "forecast=10")
    """

def backtest(
    models: _Range,
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    fit_to: _Range | None = None,
    horizon: SupportsIndex | None = None,
    *,
    drift_error: bool | None = None,
    coefficient_error: bool | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    base: str | None = None,
    specific: Literal['ar1', 'rwd'] | None = None,
    leader: str | None = None,
    weights: _Range | None = None,
    shared_ax: bool | None = None,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    window: SupportsIndex | None = None,
    age: SupportsIndex | None = None,
    on: Literal['rates', 'log-rates', 'log_rates', 'life-expectancy', 'life_expectancy'] | None = None,
    by: Literal['model', 'window', 'horizon', 'cell', 'annuity'] | None = None,
    rank_by: Literal['MAE', 'mae', 'MAPE', 'mape', 'MSE', 'mse', 'RMSE', 'rmse', 'Interval_score', 'interval_score', 'Annuity_interval_score', 'annuity_interval_score'] | None = None,
    level: SupportsFloat | None = None,
    noise: bool | None = None,
    annuity_age: SupportsIndex | None = None,
    interest: SupportsFloat | None = None,
    annuity_term: SupportsIndex | None = None,
    distribution: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Fits models to earlier years and scores their forecasts of later ones: MAE, MAPE, MSE, RMSE, Bias,
    the Coverage of their intervals, the error in an annuity's price, and a Rank.

    Errors are forecast less actual, averaged over cells; MAPE is a fraction. The annuity is paid yearly
    in arrears for as long as its cohort stays in the data; Annuity_error is the mean of forecast /
    realised - 1. Excluded and intervention years are not scored. A model that fails in a window has no
    rank, and Note says why.

    Option distribution adds scores of the intervals and tails, for what is scored and for the annuity.
    The interval score is the width plus, at 95%, 40 times any miss, so lower is better; the annuity's
    is a share of its outcome.

    Args:
        models: Names from MORT_FIT and MULTI_FIT, such as "LC CBD ENSEMBLE". A model of one population
            is fitted to each; ENSEMBLE is fitted to them together.
        data: Rates, or deaths if exposures are given: a matrix, or several populations as for
            MULTI_FIT.
        exposures: Person-years, in the same form.
        ages: The ages to fit and score, such as "60 to 89". All if left out.
        years: All the years to use, fitted and forecast. All if left out.
        fit_to: The last fitted year of each window, such as "2000 2005" or "1990-2005". By default
            there is one, which leaves ten years to forecast, or a third of the data if that is less.
        horizon: The most years ahead to score. To the end of the data if left out.

    Options:
        drift_error: Whether intervals include the error of the estimated drift. One of: TRUE, FALSE.
            Default: TRUE.
        coefficient_error: Widen intervals for the error of the AR and MA coefficients and of the
            variance; for p + q up to 3.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        base: cointegrated: the population that the others follow; the first if left out.
        specific: How each population's own index is forecast: ar1 (default) reverts, so that ratios
            settle; rwd lets them diverge. In common-age-effect, ar1 applies to each index's gap from
            the populations' mean. One of: ar1, rwd.
        leader: The population whose projected rates no other may overtake; none if left out.
        weights: With svd or sum, each population's share in the common factor; equal if left out.
        shared_ax: joint-k: one ax for all, the mean of their own; off by default. One of: TRUE, FALSE.
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log. One of:
            log, logit.
        clip: Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        window: Roll a window of this many years; if left out, every fit starts at the first.
        age: The age of the life expectancy that is scored; the first fitted age if left out.
        on: What is scored. Life expectancy is period, and over the fitted ages only. One of: rates,
            log-rates, life-expectancy. Default: rates.
        by: A row for each model, window or year ahead; cell, or annuity, lists each forecast beside its
            outcome. One of: model, window, horizon, cell, annuity. Default: model.
        rank_by: The error by which the models are ranked. One of: MAE, MAPE, MSE, RMSE, Interval_score,
            Annuity_interval_score. Default: RMSE.
        level: The probability within the intervals whose coverage is counted. Default: 0.95.
        noise: Whether intervals allow for chance in the observed deaths, as well as in the indices. One
            of: TRUE, FALSE. Default: TRUE.
        annuity_age: The annuitant's age in the first forecast year; 65, or else the first age.
        interest: The effective annual rate at which that annuity is valued. Default: 0.03.
        annuity_term: That annuity's years; a window that shows fewer is skipped. As many as the data
            show if left out.
        distribution: Add Width, Interval_score, and the shares of outcomes Above the 99.5th percentile
            and Below the 0.5th; then those and the coverage for the annuity.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =BACKTEST("LC CBD", deaths, exposures, "60 to 89", , "2000-2002", 10)
    """

def bootstrap_fit(
    fit: _Range,
    deaths: _Range,
    exposures: _Range,
    refits: _One | None = None,
    seed: _One | None = None,
    *,
    method: Literal['poisson', 'parametric', 'residual'] | None = None,
    level: _One | None = None,
    errors: bool | None = None,
    population: str | None = None,
) -> ResultTable:
    """Standard errors and 95% intervals of a fit's parameters, from refitting it to resampled deaths.

    The columns are Parameter, Label, Estimate, se, lower and upper. By default deaths are Poisson
    around those observed. Each refit has the fit's own ages, years, settings and constraints. If any
    fail, a last row failed_refits gives the first reason and their number; more than one in ten is
    refused.

    Args:
        fit: A parameter sheet, with its header row.
        deaths: The deaths that the fit was made from, stacked for a joint fit.
        exposures: The exposures that the fit was made from, stacked for a joint fit.
        refits: The number of refits, up to 100,000. Default 1,000.
        seed: A whole number that fixes the random draws. Default 1.

    Options:
        method: poisson draws deaths around those observed; parametric around those fitted; residual
            resamples the deviance residuals, and so allows for overdispersion. One of: poisson,
            parametric, residual. Default: poisson.
        level: The probability between lower and upper. Default: 0.95.
        errors: Add se_se, lower_se and upper_se: the Monte Carlo errors of se, lower and upper.
        population: Which population of a sheet that has several.

    In a sheet: =BOOTSTRAP_FIT(fit, deaths, exposures, 100)
    """

def brass_fit(
    data: _Range,
    mortality: _Range,
    exposures: _Range | None = None,
    year: SupportsIndex | None = None,
    *,
    weight: Literal['lives', 'amounts'] | None = None,
    exposure: Literal['central', 'initial'] | None = None,
    dispersion: SupportsFloat | None = None,
    relation: Literal['qx', 'lx'] | None = None,
    beta: SupportsFloat | None = None,
    output: Literal['rates', 'parameters'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """Fits a small portfolio to a population by logit q = alpha + beta logit q(standard), and gives the
    standard so changed, ready to price.

    The fit is by Poisson likelihood and leaves out an open age group. The result has all the standard's
    ages and years, so a projected standard gives a projected basis.

    Args:
        data: A table with Age, deaths and exposure, and any of Year and amount; or a matrix of deaths.
        mortality: The standard: a matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        exposures: Person-years, where data is a matrix.
        year: On a matrix, the one year of the standard to fit to. Blank reads each row in its own Year.

    Options:
        weight: Count each life as one, or by its amount. One of: lives, amounts. Default: lives.
        exposure: central is person-years, and meets mx; initial meets qx. One of: central, initial.
            Default: central.
        dispersion: The variance of deaths over their mean: above 1 where lives hold several policies.
            Default: 1.
        relation: qx relates the logits of q; lx those of 1 - l, halved, as Brass did. One of: qx, lx.
            Default: qx.
        beta: Hold the slope at this value, usually 1; fitted if left out.
        output: parameters gives alpha and beta, with errors and tests. One of: rates, parameters.
            Default: rates.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =BRASS_FIT(experience, rates, , , "output=parameters")
    """

def cash_flows(
    mortality: _Range,
    age: SupportsFloat,
    interest: _One,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _One | None = None,
    year: SupportsIndex | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    amount: _One | None = None,
    *,
    factor: SupportsFloat | None = None,
    duration: SupportsFloat | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> ResultTable:
    """Each payment of a contract: Time, Age, Probability, Amount, Discount and Value, which adds up to the
    price.

    An endowment insurance has two rows at the end of its term: the last death benefit, then the
    maturity. An open age is listed until what is left is below 1e-14 of the price. By default a matrix
    is read along the cohort and deaths are uniform between birthdays. With surrender, a last column,
    Payment, tells benefits from surrender values.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or
            "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the benefit starts. Default 0.
        frequency: Periods a year, as in the function that product names. Default 1.
        amount: The sum assured, or the annuity a year. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table
            Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: 12 for lapses at the end of each month; at the end of each policy year if left
            out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =CASH_FLOWS(textbook, 65, 0.05, "annuity_due", 10)
    """

def catastrophe_bond(
    fit: _Range,
    attachment: SupportsFloat,
    exhaustion: SupportsFloat,
    interest: _One,
    term: _One,
    weights: _Range | None = None,
    price_of_risk: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    spread: _One | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultStatistics:
    """A bond that loses principal when mortality spikes: its chances of loss, expected_loss, fair_spread
    and price.

    The index is the weighted death rate over that of the jump-off year. Each year writes off the share
    of the layer from attachment to exhaustion that the index reaches. By default the futures have trend
    risk and jumps: a 4% chance a year of a rise that averages 15%. Those are assumptions, not
    estimates: set your own in the options.

    Args:
        fit: A parameter sheet, with its header row.
        attachment: The level of the index at which losses start, such as 1.3 for 130%.
        exhaustion: The level at which the whole principal is lost, such as 1.5.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The whole years of cover, from the start of the first future year.
        weights: A table headed Age and Weight, by single ages or groups such as 60-64. The fit's ages
            count equally if left out.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it. A positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between, as in SIMULATE_VALUE. One of: process,
            drift, trend, covariance, parameters, jumps. Default: trend jumps.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        spread: What the bond pays over the floating rate, for the row price. Default: 0.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =CATASTROPHE_BOND(fit, 1.15, 1.35, 0.03, 3, , , 5000)
    """

def close_table(
    mortality: _Range,
    method: Literal['kannisto', 'gompertz', 'makeham', 'coale-kisker', 'coale_kisker', 'cubic', 'heligman-pollard', 'heligman_pollard', 'panjer', 'relational', 'threshold'] | None = None,
    *,
    standard: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    blend: SupportsIndex | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    m110: SupportsFloat | None = None,
    end_age: SupportsIndex | None = None,
    thresholds: _Range | None = None,
    estimator: Literal['likelihood', 'wls'] | None = None,
    output: Literal['rates', 'parameters'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """Extends a table or a matrix of rates to age 120, in the same layout. Closed rates never fall with
    age.

    Curves are fitted by least squares, with weights that halve every two years above age 95. By default
    panjer fits from about age 40 and threshold from 65, both to 99 at most. An open group is replaced.
    Where a year's rates give out sooner (a blank, a zero, or a rate of 1 or more) it is closed from
    there, and where they are too noisy to rise its default fit starts 20 years younger.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        method: "kannisto" (default), "gompertz", "makeham", "coale-kisker", "cubic", "heligman-
            pollard", "panjer", "relational" or "threshold".
        standard: For "relational", the standard table. Blank is Denmark, 1974-2012 together.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        blend: The years over which the gap between the last rate and a fitted curve fades; 5, or 0 for
            kannisto.
        sex: Sets m110, Panjer's first age (40, 44 or 42) and the default standard. One of: male,
            female, total. Default: total.
        m110: For coale-kisker, the rate at 110; 1 (male), 0.8 (female) or 0.9 if left out.
        end_age: The age at which q reaches 1; 120 for cubic and 105 for panjer if left out.
        thresholds: The threshold ages to try; if left out 85 to 98, or just 98 on data that stops
            before 95.
        estimator: How the threshold table is fitted and its threshold chosen. One of: likelihood, wls.
            Default: likelihood.
        output: parameters gives each year's fit, and a threshold's last age. One of: rates, parameters.
            Default: rates.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =CLOSE_TABLE(projected)
    """

def cohort_gap(
    mortality: _Range,
    age: SupportsIndex,
    born: _Range | None = None,
    *,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """Cohort against period life expectancy: Born, cohort_ex, period_ex, gap, lag, period_ex_at_birth,
    period_ex_at_death.

    period_ex is for the year in which the cohort has the age, and gap is the cohort's lead over it. lag
    is the years from then until the period value reaches the cohort's, or if negative the years since
    it last did. The last two columns are for the year of birth, and for the year of the cohort's mean
    age at death. A blank is out of the data.

    Args:
        mortality: A matrix of mx or qx, closed to age 120, such as a projection with its history.
        age: The age at which to compare. Keilman uses 30.
        born: The years of birth, such as "1900 to 1950". Blank is every cohort that the matrix follows
            to its end.

    Options:
        method: How deaths fall within each interval, as in LIFE_TABLE. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0; total is the mean of the two. One of: male, female, total. Default:
            total.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =COHORT_GAP(closed, 65)
    """

def commutation(
    mortality: _Range,
    interest: _One,
    year: SupportsIndex | None = None,
    *,
    factor: SupportsFloat | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    from_age: SupportsIndex | None = None,
    radix: SupportsFloat | None = None,
    origin: SupportsIndex | None = None,
    duration: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultTable:
    """Commutation columns: Age, lx, Dx, Nx, Sx, Cx, Mx, Rx.

    Dx = v^x lx and Cx = v^(x+1) dx. Nx, Sx, Mx and Rx are the sums of Dx, Nx, Cx and Mx from age x,
    with all of an open age. As in prices, a matrix is read along the cohort by default.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        interest: An effective annual rate.
        year: The calendar year; for a cohort, the year in which it has the first age. Needed on a
            matrix.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows those at the first age in year; period reads
            one year's rates. One of: period, cohort.
        from_age: The first age, which a cohort has in year; the table's first if left out.
        radix: lx at the first age. Default: 100000.
        origin: The age to which the columns are discounted: Dx = v^(x - origin) lx. Default: 0.
        duration: On a select table, the years since issue at the first age. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =COMMUTATION(textbook, 0.05)
    """

def compare_models(
    data: _Range,
    exposures: _Range | None = None,
    models: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    age: SupportsFloat | None = None,
    interest: _One | None = None,
    *,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    by: Literal['bic', 'aic'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultTable:
    """Fits several models on the same cells and likelihood, and ranks them: Rank, Model, npar, nobs,
    deviance, loglik, aic, bic, gap (from the best), annuity, Note.

    The annuity is a yearly annuity-due for life in the first future year, on PROJECT_RATES closed by
    CLOSE_TABLE. A model that cannot be fitted or priced keeps its row, with the reason under Note. A
    warning that all the models share is given once, in the first row.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        models: Names as in MORT_FIT, in a range or as text. By default "LC CBD APC RH M6 M7 M8 PLAT".
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.
        age: The annuitant's age; 65 by default.
        interest: The annuity's effective annual rate, 3% by default, or a spot curve.

    Options:
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: The link of every model: log (default; Poisson deaths) or logit (binomial). One of: log,
            logit.
        clip: Corner cohorts that no model weights; by default 3 if any has a cohort term.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        by: The criterion that ranks the models; lower is better. One of: bic, aic. Default: bic.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =COMPARE_MODELS(deaths, exposures, "LC CBD M7", "55 to 89")
    """

def complete_cohort(
    data: _Range,
    born: SupportsIndex,
    exposures: _Range | None = None,
    method: Literal['lee-carter', 'lee_carter', 'cbd', 'kannisto', 'pclm', 'functional'] | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    fit_ages: _Range | None = None,
    fit_years: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """One generation's rates to age 120, observed so far and estimated after: Age, mx, source. LIFE_TABLE
    takes it.

    The cohort has age x in the year born + x. lee-carter and cbd project a random walk with drift.
    kannisto carries on the cohort's own rise with age, which overstates life before age 80. pclm
    spreads its survivors' deaths smoothly, guided by the modal age at death of earlier cohorts.
    functional is FUNCTIONAL_FIT. Observed rates count to age 100; Kannisto's law follows a model's last
    age.

    Args:
        data: A matrix of rates, or of deaths beside exposures, by single ages and calendar years.
        born: The year of birth.
        exposures: Person-years, if known.
        method: "lee-carter" (default), "cbd", "kannisto", "pclm" or "functional".
        ages: The ages of data to use, such as "40 to 100". Blank is all.
        years: The years of data to use: end them early to test a method against what followed. Blank is
            all.

    Options:
        fit_ages: The ages fitted; if left out, 50 (lee-carter) or 60 (cbd) to 95, the cohort's last 20
            (kannisto), or those and on to 95 (functional).
        fit_years: The years that lee-carter and cbd are fitted to; the last 40 if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =COMPLETE_COHORT(deaths, 1935, exposures)
    """

def convert_rates(
    mortality: _Range,
    to: Literal['mx', 'qx', 'lx'],
    *,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    radix: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """Converts between central rates (mx), probabilities (qx) and survivors (lx), keeping the shape.

    At single ages from 1 up q = 1 - exp(-m). The q of an open age such as 85+ is that of one year at
    its rate, so that nothing is lost. q = 1 becomes m = 40. From lx the last age has no rate, and is
    left out.

    Args:
        mortality: A matrix of mx, qx or lx, or a table with Age and one of them.
        to: "mx", "qx" or "lx". The lx of a matrix are each year's period table.

    Options:
        method: standard is a constant force at single ages and Greville in groups. One of: standard,
            hmd, classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        radix: For lx, the survivors at the first age; 100000 if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =CONVERT_RATES(rates, "qx")
    """

def crude_rate(
    deaths: _Range,
    exposures: _Range,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    unit: _One | None = None,
    series: str | None = None,
) -> ResultTable:
    """Each year's deaths per 1,000 of the mid-year population: Year, crude_rate.

    With the deaths from one cause it is that cause's rate. A year with a missing figure is blank.

    Args:
        deaths: Deaths by age and year, or a table by age with a column for each cause.
        exposures: Person-years, or the mid-year population, in the same layout.
        ages: The ages to include, such as "65 to 84"; all that both have if left out.
        years: The years to show, such as "1990 to 2019"; all if left out.

    Options:
        unit: The result is per so many, such as 100000 for a cause of death. Default: 1000.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =CRUDE_RATE(deaths, exposures)
    """

def data_check(
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Lists gaps, zeros, outliers, shock years and suspect cohort exposures, each with what to do about
    it.

    The columns are Check, Severity, Ages, Years, Cells, Finding and Action. Severity is "warning" or
    "note", and warnings come first. With exposures it allows for chance, and so is surer in a small
    population.

    Args:
        data: Death rates, or deaths beside exposures.
        exposures: Person-years by age and year.
        ages: The ages to check, such as "60 to 89"; all if left out.
        years: The years to check, such as "1990 to 2019"; all if left out.

    Options:
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =DATA_CHECK(deaths, exposures)
    """

def death_rates(
    deaths: _Range,
    exposures: _Range,
    *,
    unit: _One | None = None,
    series: str | None = None,
) -> ResultTable:
    """Central death rates: deaths divided by exposures, on the ages and years that both have.

    A rate is blank where either figure is missing or the exposure is zero. Two tables by age give a
    table, and one column of exposures serves for several columns of deaths, such as causes. A
    population is taken as the mid-year one: pass counts on 1 January through MID_YEAR_EXPOSURES.

    Args:
        deaths: Deaths by age and year, with their labels.
        exposures: Person-years by age and year, with their labels.

    Options:
        unit: Give the rates per so many person-years, such as 100000 for a cause of death. Default: 1.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =DEATH_RATES(deaths, exposures)
    """

def decrement_table(
    decrements: _Range,
    given: Literal['central', 'independent', 'dependent'],
    *,
    output: Literal['exits', 'dependent', 'independent', 'eventual'] | None = None,
    radix: SupportsFloat | None = None,
) -> Any:
    """A multiple-decrement table: Age, then lx, qx and mx for all causes together, then the exits by each
    cause.

    Each force is constant within its interval of age. Life tables and prices read the result as exit
    from any cause.

    Args:
        decrements: A table with Age and a column of rates for each cause, such as death, lapse and
            retirement.
        given: What the rates are: "central" (exits over person-years), "independent" (q if the cause
            acted alone) or "dependent" (q with all acting).

    Options:
        output: For each cause: its exits, its dependent or independent q, or the chance of leaving by
            it in the end. One of: exits, dependent, independent, eventual. Default: exits.
        radix: lx at the first age. Default: 100000.

    In a sheet: =DECREMENT_TABLE({"Age","death","lapse";60,0.008,0.05;61,0.009,0.04;62,0.01,0.03}, "independent")
    """

def delete_cause(
    mortality: _Range,
    share: _Range,
    reduction: SupportsFloat | None = None,
    *,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """Mortality with one cause of death removed or reduced, by Chiang's method. LIFE_TABLE of it is the
    cause-deleted table.

    The causes are taken as independent. In a table of shares, plain ages are joined by straight lines,
    groups such as 65-74 are steps, and the first and last values carry on.

    Args:
        mortality: For all causes: a matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        share: The cause's share of all deaths: a number, or a table Age, share.
        reduction: The part of the cause that is removed, from 0 to 1. Blank is all of it.

    Options:
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =DELETE_CAUSE(textbook, {"Age","share";40,0.2;70,0.35;95,0.1})
    """

@overload
def endowment_insurance(
    mortality: _Range,
    age: _One,
    interest: _One,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    *,
    factor: _One | None = None,
    duration: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 paid at the end of the year of death within the term, or at the end of the term on
    survival.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. A benefit
    that changes matures at its last size.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous".
            Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =ENDOWMENT_INSURANCE(textbook, 40, 0.05, 20)
    """

@overload
def endowment_insurance(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    *,
    factor: _Many | None = None,
    duration: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def ensemble_fit(
    deaths: _Range,
    exposures: _Range,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    exclude: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """A forecast that mixes several trends, with intervals that have been tested on history. It serves as
    any fit does.

    The members are each age's trend over the last 5, 10, 20 and 40 years, the same for any other
    populations in the stack, and a long-term rate. The section Member gives their weights and yearly
    improvements, and Risk the size of each uncertainty. The time series is on the sheet, so later
    functions take no kt_model. With several populations, they take option population.

    Args:
        deaths: Deaths by age and single year: a matrix, or a stack of populations that share a trend,
            such as the two sexes, from STACK_POPULATIONS.
        exposures: Person-years, in the same form.
        ages: The ages to fit. The track record is for "50 to 95". All if left out.
        years: The years to fit, at least five. Only the last 40 with weight shape the forecast. All if
            left out.

    Options:
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        exclude: Years to give no weight, such as 2020-2022.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =ENSEMBLE_FIT(deaths, exposures, "50 to 95")
    """

def exposed_to_risk(
    records: _Range,
    start: _One,
    end: _One,
    by: _Range | None = None,
    *,
    decrement: str | None = None,
    ages: _Range | None = None,
    life: str | None = None,
    exit_day: bool | None = None,
    last_day_entrants: bool | None = None,
    bad_rows: Literal['refuse', 'skip'] | None = None,
    identical: Literal['keep', 'drop'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    born: str | None = None,
    entry: str | None = None,
    exit: str | None = None,
    died: str | None = None,
    status: str | None = None,
    issue: str | None = None,
    amount: str | None = None,
    id: str | None = None,
    entry_age: str | None = None,
    exit_age: str | None = None,
    time: str | None = None,
    death_time: str | None = None,
    exposure: Literal['central', 'initial'] | None = None,
    age: Literal['last', 'nearest'] | None = None,
    durations: _Range | None = None,
    rate_year: Literal['age', 'policy-year', 'policy_year', 'year'] | None = None,
    round_up: Literal['year-end', 'year_end', 'whole-year', 'whole_year'] | None = None,
    part_years: bool | None = None,
    counts: bool | None = None,
    output: Literal['cells', 'reconciliation', 'rows'] | None = None,
) -> Any:
    """Deaths and exposure from records of policies or lives, cut exactly by age, year, duration and any
    other column, ready for ACTUAL_VS_EXPECTED and RATING_FACTORS.

    The days of entry and exit both count. Where records has an amount, the result has deaths_amount,
    exposure_amount and exposure_amount2 too. For a lapse study, name the status in option decrement:
    the column deaths then counts lapses. A bad row is refused by its number, unless option bad_rows
    leaves it out.

    Args:
        records: A table with born, entry, exit (blank if still there), and died or status; and any of
            id, issue, amount and columns to group by. Options such as born=DOB name other headers.
        start: The first day of the study. If records has entry_age in place of dates, the first exact
            age.
        end: The last day of the study, which counts; or a decimal year or exact age, as the records
            have.
        by: What to cut and group by: age (default), year, duration (from 0), policy_year (from 1),
            issue_age and columns of records, such as "age year sex".

    Options:
        decrement: The statuses that count, such as lapsed; those that mean death if left out.
        ages: The ages to study, such as 60 to 95; all if left out.
        life: The column that names each policy's life, so that a life counts once.
        exit_day: Count the day of exit as exposed. FALSE makes time the exit less the entry. One of:
            TRUE, FALSE. Default: TRUE.
        last_day_entrants: FALSE leaves out those who enter on the last day of the study. One of: TRUE,
            FALSE. Default: TRUE.
        bad_rows: skip leaves out records that are at fault, with a warning. One of: refuse, skip.
            Default: refuse.
        identical: With no id, drop leaves out rows that repeat another. One of: keep, drop. Default:
            keep.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        born: The header of the column that holds the date of birth, if it has another name.
        entry: The header of the column that holds the date when observation starts, if it has another
            name.
        exit: The header of the column that holds the date of death or leaving, if it has another name.
        died: The header of the column that holds 1 for a death, or its date, if it has another name.
        status: The header of the column that holds the cause of exit, if it has another name.
        issue: The header of the column that holds the date from which durations run, if it has another
            name.
        amount: The header of the column that holds the amount, if it has another name.
        id: The header of the column that holds the policy's number, if it has another name.
        entry_age: The header of the column that holds the exact age at entry, in records with no dates,
            if it has another name.
        exit_age: The header of the column that holds the exact age at exit, in records with no dates,
            if it has another name.
        time: The header of the column that holds the years observed, in place of exit_age, if it has
            another name.
        death_time: The header of the column that holds the years from entry to death, where exit_age or
            time ignores it, if it has another name.
        exposure: central is person-years; initial adds the rest of a death's year. One of: central,
            initial. Default: central.
        age: Age last birthday, or nearest. One of: last, nearest. Default: last.
        durations: The completed years at which bands of duration start, such as 0 1 2 5.
        rate_year: The year of which a day is a part, and to whose end initial exposure runs. If left
            out: the calendar year for central exposure; for initial, the first of age, policy-year and
            year that by has. One of: age, policy-year, year.
        round_up: whole-year counts a death's year as 1, even after a late entry. One of: year-end,
            whole-year. Default: year-end.
        part_years: FALSE drops each rate year that began before start. One of: TRUE, FALSE. Default:
            TRUE.
        counts: Add the column records: how many records reach each cell.
        output: reconciliation goes from records in to records used; rows names each odd record. One of:
            cells, reconciliation, rows. Default: cells.

    In a sheet: =EXPOSED_TO_RISK(policy_records, "2008-01-01", "2012-12-31", "age year size")
    """

def extinct_generations(
    deaths: _Range,
    ages: _Range | None = None,
) -> ResultTable:
    """Exposures at the oldest ages from deaths alone: a cohort's size is the number of its members who die
    later.

    It assumes no migration, and that nobody outlives the last age. A cell is blank until its cohort is
    extinct.

    Args:
        deaths: A matrix of deaths by single years and by single ages, up to the oldest at which anyone
            dies.
        ages: The ages wanted, such as "90 to 105". Blank is all.

    In a sheet: =EXTINCT_GENERATIONS({"deaths",2000,2001,2002,2003,2004;100,9,8,11,10,12;101,4,5,4,6,5;102,1,2,2,1,3})
    """

def fertility_indices(
    births: _Range,
    women: _Range,
    *,
    sex_ratio: SupportsFloat | None = None,
    series: str | None = None,
) -> ResultTable:
    """Each year's births, general_fertility, total_fertility, gross_reproduction and mean_age of mothers.

    General fertility is births per 1,000 women aged 15 to 49. Total fertility is the sum of the rates
    by age: children per woman. It and the columns after it are blank unless births are by age of
    mother.

    Args:
        births: Live births by age of mother and year, or a table of Year and births.
        women: The mid-year population of women, or their person-years, by age and year.

    Options:
        sex_ratio: Boys born for each girl, for gross_reproduction. Default: 1.05.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =FERTILITY_INDICES(births, women)
    """

def fitted_rates(
    fit: _Range,
    *,
    population: str | None = None,
) -> ResultTable:
    """The central death rates that a model gives for its own ages and years.

    A logit model's q is written as -ln(1 - q). Cohorts that had no weight are blank; excluded years use
    the bridged kt.

    Args:
        fit: A parameter sheet, with its header row.

    Options:
        population: Which population of a sheet that has several.

    In a sheet: =FITTED_RATES(fit)
    """

def fit_get(
    fit: _Range,
    item: str,
    *,
    population: str | None = None,
) -> Any:
    """One item of a parameter sheet, such as "deviance", or one of its parameters as a table, such as
    "kt".

    Args:
        fit: A parameter sheet, with its header row.
        item: A name in the sheet's Item column, or ax, bx, b0x, last_rate, kt or gc. With several
            terms, "kt" gives them all and "kt2" the second.

    Options:
        population: Which population of a sheet that has several.

    In a sheet: =FIT_GET(fit, "deviance")
    """

def fit_residuals(
    fit: _Range,
    data: _Range,
    exposures: _Range | None = None,
    kind: Literal['deviance', 'pearson'] | None = None,
    *,
    scaled: bool | None = None,
    output: Literal['matrix', 'long', 'age', 'year', 'cohort'] | None = None,
    population: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """A fit's scaled residuals by age and year: positive where more died than it says. Diagonal stripes
    show a missing cohort effect.

    Cells that had no weight are blank. Without exposures they are errors on the link's scale. A summary
    has the columns cells, mean, sd and z, the mean times the square root of cells, which is mostly
    within 2 of zero for a good fit.

    Args:
        fit: A parameter sheet, with its header row.
        data: The death rates that were fitted, or the deaths if exposures are given.
        exposures: Person-years by age and year.
        kind: "deviance" (default) or "pearson".

    Options:
        scaled: Divide by the square root of the dispersion, so that the variance is about 1. One of:
            TRUE, FALSE. Default: TRUE.
        output: A matrix; long (Age, Year, Cohort, residual); or their mean by age, year or cohort. One
            of: matrix, long, age, year, cohort. Default: matrix.
        population: Which population of a sheet that has several.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =FIT_RESIDUALS(fit, deaths, exposures)
    """

def functional_fit(
    data: _Range,
    born: SupportsIndex,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    window: SupportsIndex | None = None,
    terms: SupportsIndex | None = None,
    output: Literal['rates', 'scores', 'variance'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """Chiou and Müller's functional model for one cohort: Age, mx, observed, mean, phi1, phi2. The log
    hazard is the mean plus the cohort's scores times the eigenfunctions phi.

    Both come from a moving window of cohorts that are seen at every age, the mean as their local linear
    trend. The cohort's scores are predicted from the ages at which it has been seen, so mx covers the
    ages still ahead of it.

    Args:
        data: A matrix of rates, or of deaths beside exposures, by single ages and calendar years.
        born: The year of birth. The cohort has age x in the year born + x.
        exposures: Person-years, where data holds deaths.
        ages: The ages to model, such as "60 to 95". Blank is all.
        years: The years of data to use. Blank is all.

    Options:
        window: How many of the nearest complete cohorts give the mean and the eigenfunctions. Default:
            20.
        terms: The number of eigenfunctions, 1 to 5. Default: 2.
        output: scores gives each cohort's; variance each term's share. One of: rates, scores, variance.
            Default: rates.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =FUNCTIONAL_FIT(deaths, 1927, exposures, "75 to 95")
    """

def gompertz_fit(
    records: _Range,
    start: _One,
    end: _One,
    factors: _Range | None = None,
    *,
    categorical: _Range | None = None,
    base: _One | None = None,
    level: SupportsFloat | None = None,
    output: Literal['factors', 'comparison', 'statistics'] | None = None,
    decrement: str | None = None,
    ages: _Range | None = None,
    life: str | None = None,
    exit_day: bool | None = None,
    last_day_entrants: bool | None = None,
    bad_rows: Literal['refuse', 'skip'] | None = None,
    identical: Literal['keep', 'drop'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    born: str | None = None,
    entry: str | None = None,
    exit: str | None = None,
    died: str | None = None,
    status: str | None = None,
    issue: str | None = None,
    amount: str | None = None,
    id: str | None = None,
    entry_age: str | None = None,
    exit_age: str | None = None,
    time: str | None = None,
    death_time: str | None = None,
) -> Any:
    """Fits Gompertz's law, with any rating factors, to the lives themselves, allowing for late entry:
    Factor, Level, estimate, se, multiplier, lower, upper.

    The logarithm of the force of mortality is the estimate of Base, plus that of age times the exact
    age, plus those of the life's factors. Nothing is grouped, so it suits a small scheme.

    Args:
        records: A table of policies or lives, as for EXPOSED_TO_RISK.
        start: The first day of the study, as for EXPOSED_TO_RISK.
        end: The last day of the study, as for EXPOSED_TO_RISK.
        factors: Columns to rate by. "sex*age" gives each sex its own slope. A column of dates is in
            decimal years.

    Options:
        categorical: Columns of numbers that get a multiplier for each value, not a slope.
        base: Where multipliers are 1, such as sex:F age:70. Otherwise the first level, or a number's
            mean at death.
        level: The confidence of the bounds. Default: 0.95.
        output: comparison tests each term as it is added; statistics describes the fit. One of:
            factors, comparison, statistics. Default: factors.
        decrement: The statuses that count, such as lapsed; those that mean death if left out.
        ages: The ages to study, such as 60 to 95; all if left out.
        life: The column that names each policy's life, so that a life counts once.
        exit_day: Count the day of exit as exposed. FALSE makes time the exit less the entry. One of:
            TRUE, FALSE. Default: TRUE.
        last_day_entrants: FALSE leaves out those who enter on the last day of the study. One of: TRUE,
            FALSE. Default: TRUE.
        bad_rows: skip leaves out records that are at fault, with a warning. One of: refuse, skip.
            Default: refuse.
        identical: With no id, drop leaves out rows that repeat another. One of: keep, drop. Default:
            keep.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        born: The header of the column that holds the date of birth, if it has another name.
        entry: The header of the column that holds the date when observation starts, if it has another
            name.
        exit: The header of the column that holds the date of death or leaving, if it has another name.
        died: The header of the column that holds 1 for a death, or its date, if it has another name.
        status: The header of the column that holds the cause of exit, if it has another name.
        issue: The header of the column that holds the date from which durations run, if it has another
            name.
        amount: The header of the column that holds the amount, if it has another name.
        id: The header of the column that holds the policy's number, if it has another name.
        entry_age: The header of the column that holds the exact age at entry, in records with no dates,
            if it has another name.
        exit_age: The header of the column that holds the exact age at exit, in records with no dates,
            if it has another name.
        time: The header of the column that holds the years observed, in place of exit_age, if it has
            another name.
        death_time: The header of the column that holds the years from entry to death, where exit_age or
            time ignores it, if it has another name.

    In a sheet: =GOMPERTZ_FIT(policy_records, "2008-01-01", "2012-12-31", "size")
    """

def graduate(
    data: _Range,
    exposures: _Range | None = None,
    method: Literal['p-spline', 'p_spline', 'spline', 'whittaker-henderson', 'whittaker_henderson', 'moving-average', 'moving_average'] | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    lambda_: SupportsFloat | None = None,
    criterion: Literal['bic', 'aic', 'gcv'] | None = None,
    order: SupportsIndex | None = None,
    degree: SupportsIndex | None = None,
    spacing: SupportsFloat | None = None,
    scale: Literal['log', 'rate'] | None = None,
    span: SupportsIndex | None = None,
    weights: _Range | None = None,
    extend_to: SupportsIndex | None = None,
    level: SupportsFloat | None = None,
    output: Literal['rates', 'tests'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """Smooths crude rates over age: Age, mx, lower, upper, crude, z. On a matrix with years blank, smooths
    each year and gives a matrix.

    With exposures the penalised methods use the Poisson likelihood, so ages with no deaths count;
    without, they use least squares on ln m and leave zeros out. Age 0 and an open group keep their
    crude rates. z is the standardised deviation of the deaths.

    Args:
        data: Rates, or deaths beside exposures: a matrix, or a table with Age and deaths and exposure,
            mx, qx or lx.
        exposures: Person-years in the same layout, unless data has a column of them.
        method: "p-spline" (default), "spline" (cubic smoothing spline), "whittaker-henderson" or
            "moving-average".
        ages: The ages to graduate, such as "20 to 89". Blank is all.
        years: On a matrix, one year or the years to pool into one table. Blank graduates each year
            alone.

    Options:
        lambda_: The weight on roughness; chosen by the criterion if left out.
        criterion: What chooses lambda; if left out, bic with exposures and gcv without. One of: bic,
            aic, gcv.
        order: The order of the differences that are penalised, 1 to 4. Default: 2.
        degree: The degree of the B-splines, 1 to 5. Default: 3.
        spacing: The years of age between knots. Default: 5.
        scale: rate smooths m itself by least squares weighted by exposure, as Whittaker did. One of:
            log, rate. Default: log.
        span: The odd number of ages in a moving average with equal weights. Default: 5.
        weights: The weights of a moving average, in place of span; they are rescaled.
        extend_to: Carry the curve on to this age; a spline goes on as a straight line.
        level: The confidence of the bounds. Default: 0.95.
        output: tests gives the chi-square, signs and runs tests. One of: rates, tests. Default: rates.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =GRADUATE(deaths, exposures, , "20 to 98", 2012)
    """

@overload
def gross_premium(
    mortality: _Range,
    age: _One,
    interest: _One,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _One | None = None,
    year: _One | None = None,
    amount: _One | None = None,
    premium_term: _One | None = None,
    premium_frequency: _One | None = None,
    *,
    deferral: _One | None = None,
    benefit_frequency: _One | None = None,
    factor: _One | None = None,
    duration: _One | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    initial: _One | None = None,
    initial_share: _One | None = None,
    acquisition: _One | None = None,
    renewal: _One | None = None,
    renewal_share: _One | None = None,
    claim: _One | None = None,
    claim_share: _One | None = None,
    inflation: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The level premium a year, paid in advance, whose value equals that of the benefits and the expenses.

    The expenses are options, each 0 by default: initial, renewal and claim in money, and initial_share,
    renewal_share, claim_share and acquisition as fractions. All else is as in NET_PREMIUM.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or
            "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's
            deferral, or the whole of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default
            1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table
            Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: 12 for lapses at the end of each month; at the end of each policy year if left
            out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        initial: The expense at issue, in money. Default: 0.
        initial_share: The expense as a share of the first year's premiums. Default: 0.
        acquisition: The expense at issue as a share of amount. Default: 0.
        renewal: The expense in money at each anniversary within the contract, while the life is alive.
            Default: 0.
        renewal_share: The expense as a share of the premiums after the first year. Default: 0.
        claim: The expense in money of a claim, or of a year's annuity payments. Default: 0.
        claim_share: The expense as a share of the benefits paid. Default: 0.
        inflation: The rate at which renewal and claim rise at each anniversary. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =GROSS_PREMIUM(textbook, 40, 0.05, "endowment_insurance", 20, , 100000, , , "initial=300; initial_share=40%; renewal=30; claim=100")
    """

@overload
def gross_premium(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _Many | None = None,
    year: _Many | None = None,
    amount: _Many | None = None,
    premium_term: _Many | None = None,
    premium_frequency: _Many | None = None,
    *,
    deferral: _Many | None = None,
    benefit_frequency: _Many | None = None,
    factor: _Many | None = None,
    duration: _Many | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    initial: _One | None = None,
    initial_share: _One | None = None,
    acquisition: _One | None = None,
    renewal: _One | None = None,
    renewal_share: _One | None = None,
    claim: _One | None = None,
    claim_share: _One | None = None,
    inflation: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def group_ages(
    data: _Range,
    groups: _Range | None = None,
    exposures: _Range | None = None,
    *,
    open_from: SupportsIndex | None = None,
    period: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Sums counts into age groups. With exposures it gives each group's central rate: its deaths over its
    exposure.

    A group with a missing value is blank. The last group runs to the end of the data, and is open if
    that is.

    Args:
        data: Deaths, exposures or a population, as a matrix or a table by age; or mx beside exposures.
        groups: A width, such as 10, or the lower bounds, such as "0 15 65". If left out: 0, 1-4, 5-9,
            ..., 85+.
        exposures: Person-years, to get rates.

    Options:
        open_from: Where the open group starts; 85 if left out and the data ends in one.
        period: Also sum the years, into periods of this length, such as 5.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =GROUP_AGES(deaths)
    """

def hedge_effectiveness(
    fit: _Range,
    instrument: Literal['swap', 'bond', 'q-forward', 'q_forward'],
    age: SupportsIndex,
    interest: _One,
    term: _One | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    reference: str | None = None,
    hedge_age: SupportsIndex | None = None,
    hedge_term: _One | None = None,
    lives: _One | None = None,
    notional: SupportsFloat | None = None,
    level: _One | None = None,
    output: Literal['summary', 'histogram'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any:
    """The best notional of a hedge for an annuity paid yearly in arrears, and the share of its risk that
    it removes.

    best_notional minimises the variance. var_ rows are the 99.5% value at risk: that quantile less the
    mean. The hedge is held to the end, and its cost is left out. For basis risk give a MULTI_FIT sheet,
    with options such as "population=women; reference=men". By default the futures have process and
    drift error.

    Args:
        fit: A parameter sheet, with its header row.
        instrument: "swap" or "bond", on a cohort's survivors, or "q-forward", on one death rate.
        age: The annuitants' age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the annuity. Blank or "life" is to age 120.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        reference: The population of a joint fit on which the hedge pays; the annuitants' own if left
            out.
        hedge_age: The hedge's age. If left out, the annuitants'; for a q-forward, theirs in its last
            year.
        hedge_term: The hedge's term. If left out, the annuity's; for a q-forward, 10 years.
        lives: The number of annuitants, whose own deaths then add risk; so many that they add none if
            left out.
        notional: The size of the hedge for each 1 of annuity; the best if left out.
        level: The probability of the value at risk. Default: 0.995.
        output: summary, or histogram: Value, Unhedged and Hedged shares. One of: summary, histogram.
            Default: summary.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =HEDGE_EFFECTIVENESS(fit, "q-forward", 65, 0.03, , 2000)
    """

def improvement_rates(
    rates: _Range,
    method: Literal['yearly', 'regression'] | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    exclude: _Range | None = None,
    smooth: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """The yearly fall in death rates, as a fraction: 0.02 is 2% a year, and a negative value is a
    worsening.

    It works on the measure given, so pass CONVERT_RATES(rates, "qx") for improvement in q. A zero or
    missing rate is left out. Across periods or skipped years the fall is per year.

    Args:
        rates: A matrix of mx or qx, or a table by Year, such as STANDARDISED_RATE returns.
        method: "yearly" (default) gives the matrix 1 - r(t) / r(t-1). "regression" gives Age,
            improvement, se and years used, where improvement is 1 - exp(slope of ln r on the year).
        ages: The ages to show, such as "60 to 89"; all if left out.
        years: The years of rates to use, such as "1990 to 2019"; all if left out.

    Options:
        exclude: Years to leave out, such as 2020-2021.
        smooth: For yearly, average over so many ages and years around each cell: an odd number.
            Default: 1.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =IMPROVEMENT_RATES(rates, "regression", "60 to 89")
    """

def improvement_scale(
    method: Literal['apci', 'rpec'],
    data: _Range,
    exposures: _Range | None = None,
    long_term: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    output: Literal['scale', 'history', 'age-period', 'age_period', 'cohort', 'rates'] | None = None,
    exclude: _Range | None = None,
    period_convergence: _One | None = None,
    cohort_convergence: _One | None = None,
    addition: SupportsFloat | None = None,
    addition_from: SupportsIndex | None = None,
    taper: _Range | None = None,
    period_midpoint: SupportsFloat | None = None,
    cohort_midpoint: SupportsFloat | None = None,
    initial_period: _One | None = None,
    initial_cohort: _One | None = None,
    edition: Literal['MP-2014', 'MP_2014', 'mp-2014', 'MP-2015', 'MP_2015', 'mp-2015', 'MP-2016', 'MP_2016', 'mp-2016', 'MP-2017', 'MP_2017', 'mp-2017', 'MP-2018', 'MP_2018', 'mp-2018', 'MP-2019', 'MP_2019', 'mp-2019', 'MP-2020', 'MP_2020', 'mp-2020', 'MP-2021', 'MP_2021', 'mp-2021'] | None = None,
    order: SupportsIndex | None = None,
    age_smoothing: SupportsFloat | None = None,
    year_smoothing: SupportsFloat | None = None,
    step_back: SupportsIndex | None = None,
    slope_cap: SupportsFloat | None = None,
    cohort_weight: SupportsFloat | None = None,
    loads: _Range | None = None,
    load_year: SupportsIndex | None = None,
    lasting_load: SupportsFloat | None = None,
    load_ages: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """Past and future improvements in q by age and year, converging to a long-term rate, for
    APPLY_IMPROVEMENT.

    "apci" is in the style of the CMI's model. It is not the CMI's software or data, and its penalties,
    convergence periods and old ages are unverified as the CMI's. "rpec" is the method of the SOA's MP
    scales. Given a whole MP scale, it finds the jump-off year, keeps the history, and projects again to
    your long-term rate.

    Args:
        method: "apci" or "rpec".
        data: Deaths beside exposures; rates; an APCI fit; or a published scale with "improvement" in
            its corner.
        exposures: Person-years, for deaths or rates.
        long_term: Required. A rate, which apci tapers from age 85 to 110 and rpec as its edition does;
            or a table Age, long_term, joined by straight lines and not tapered.
        ages: The ages of data to use. If left out, 20 to 100 for apci and 15 to 97 for rpec.
        years: The years of data to use. If left out, the last 41 for apci and those from 1950 for rpec.
            For a published scale, the history to keep.

    Options:
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        output: history stops at the jump-off year. For apci, age-period and cohort are those parts of
            the fall in ln m, and rates is the model's own mx. One of: scale, history, age-period,
            cohort, rates. Default: scale.
        exclude: Years of data given no weight, such as 2020-2021.
        period_convergence: Years in which the path along an age converges. apci: a number, or by age;
            "50:10 60:20 80:20 95:5" if left out. rpec: a number; 10 if left out.
        cohort_convergence: The same along a cohort. If left out, "20:10 50:40 60:40 95:5 105:5 110:0"
            for apci, and 20 for rpec.
        addition: apci: added to the initial age-period improvements; none if left out.
        addition_from: apci: the first past year that has the addition too; none if left out.
        taper: apci: the ages over which the long-term rate and the addition fall to zero; "85 to 110"
            if left out.
        period_midpoint: apci: the share of the age-period gap that is left half way through
            convergence; 50% if left out.
        cohort_midpoint: apci: the same for the cohort part; 50% if left out.
        initial_period: apci: initial age-period improvements, a rate or by age as "60:2% 90:1%"; the
            fitted ones if left out.
        initial_cohort: apci: the same for the cohort improvements.
        edition: rpec: the scale whose convergence, slopes and taper are used. If left out, that of data
            if it is a whole MP scale, and otherwise MP-2021. One of: MP-2014, MP-2015, MP-2016,
            MP-2017, MP-2018, MP-2019, MP-2020, MP-2021.
        order: rpec: the order of the differences in the graduation, 2 or 3; 3 if left out.
        age_smoothing: rpec: the weight on smoothness over ages; 400 if left out.
        year_smoothing: rpec: the weight on smoothness over years; 100 if left out.
        step_back: rpec: the last graduated years that are dropped; 2 if left out.
        slope_cap: rpec: the limit on the initial slopes; the edition's if left out.
        cohort_weight: rpec: the weight of the path along a cohort; 50% if left out.
        loads: Pandemic loads on the rates, a year each from load_year: "15% 10% 5%".
        load_year: The year of the first load; 2020 if left out.
        lasting_load: The load in every year after those; none if left out.
        load_ages: The ages that are loaded; all if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =IMPROVEMENT_SCALE("apci", deaths, exposures, 0.015)
    """

def infant_mortality(
    deaths: _Range,
    births: _Range,
    *,
    unit: _One | None = None,
    series: str | None = None,
) -> ResultTable:
    """Deaths under age 1 per 1,000 live births of the same year: Year, infant_mortality.

    Args:
        deaths: Deaths by age and year, with a row for age 0; or a table of Year and infants' deaths.
        births: A table of Year and live births, or births by age of mother and year.

    Options:
        unit: The result is per so many, such as 100000 for a cause of death. Default: 1000.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =INFANT_MORTALITY(deaths, boys)
    """

@overload
def joint_annuity(
    mortality1: _Range,
    age1: _One,
    mortality2: _Range,
    age2: _One,
    interest: _One,
    status: Literal['joint', 'last-survivor', 'last_survivor', 'with-spouse', 'with_spouse', 'reversionary'] | None = None,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    share: _One | None = None,
    *,
    factor1: _One | None = None,
    factor2: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    duration1: SupportsFloat | None = None,
    duration2: SupportsFloat | None = None,
    timing: Literal['due', 'immediate'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 a year on two independent lives: joint life, last survivor, or with a share for a
    spouse.

    By default payments are in advance, a matrix is read along the cohort and deaths are uniform between
    birthdays. A spouse's share is paid while the spouse lives, once the first life's guaranteed
    payments have ended. If the first life dies during the deferral there is no guarantee, and the share
    starts when the deferral ends.

    Args:
        mortality1: The first life's matrix of mx or qx, table by age, or select table.
        age1: The first life's age now, which may be fractional.
        mortality2: The second life's mortality.
        age2: The second life's age now.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        status: "joint" (default) pays while both live; "last-survivor" while either does; "with-spouse"
            pays 1 while the first lives, then share while the second does; "reversionary" pays only
            that share.
        term: The years of payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the lives have these ages. Needed on a matrix of several years.
        deferral: The years before the annuity starts. Default 0.
        frequency: Payments a year, each of 1/frequency, or "continuous". Default 1.
        share: The second life's share after the first has died, such as 50%. Needed for "with-spouse";
            1 by default for "reversionary".
        factor1: Scales the first life's rates: 0.8 is 20% lighter. Default 1.
        factor2: Scales the second life's rates. Default 1.
        valuation_date: In place of year: the day on which the lives have these exact ages. Rates change
            at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        duration1: On a select table, the first life's years since issue. Default: 0.
        duration2: On a select table, the second life's years since issue. Default: 0.
        timing: due pays in advance, and immediate in arrears. One of: due, immediate. Default: due.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =JOINT_ANNUITY(textbook, 65, textbook, 62, 0.05, "with-spouse", , , , , 0.5)
    """

@overload
def joint_annuity(
    mortality1: _Range,
    age1: _Many,
    mortality2: _Range,
    age2: _Many,
    interest: _Many,
    status: Literal['joint', 'last-survivor', 'last_survivor', 'with-spouse', 'with_spouse', 'reversionary'] | None = None,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    share: _Many | None = None,
    *,
    factor1: _Many | None = None,
    factor2: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    moment: _One | None = None,
    duration1: SupportsFloat | None = None,
    duration2: SupportsFloat | None = None,
    timing: Literal['due', 'immediate'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

@overload
def joint_insurance(
    mortality1: _Range,
    age1: _One,
    mortality2: _Range,
    age2: _One,
    interest: _One,
    status: Literal['joint', 'last-survivor', 'last_survivor'] | None = None,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    *,
    factor1: _One | None = None,
    factor2: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    duration1: SupportsFloat | None = None,
    duration2: SupportsFloat | None = None,
    endowment: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 paid at the end of the year of the first, or the second, death of two independent
    lives.

    By default a matrix is read along the cohort and each life's deaths are uniform between birthdays.

    Args:
        mortality1: The first life's matrix of mx or qx, table by age, or select table.
        age1: The first life's age now, which may be fractional.
        mortality2: The second life's mortality.
        age2: The second life's age now.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        status: "joint" (default) pays on the first death; "last-survivor" on the second.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the lives have these ages. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous".
            Default 1.
        factor1: Scales the first life's rates: 0.8 is 20% lighter. Default 1.
        factor2: Scales the second life's rates. Default 1.
        valuation_date: In place of year: the day on which the lives have these exact ages. Rates change
            at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        duration1: On a select table, the first life's years since issue. Default: 0.
        duration2: On a select table, the second life's years since issue. Default: 0.
        endowment: Also pay at the end of the term, if there has been no claim.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =JOINT_INSURANCE(textbook, 65, textbook, 62, 0.05, "last-survivor")
    """

@overload
def joint_insurance(
    mortality1: _Range,
    age1: _Many,
    mortality2: _Range,
    age2: _Many,
    interest: _Many,
    status: Literal['joint', 'last-survivor', 'last_survivor'] | None = None,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    *,
    factor1: _Many | None = None,
    factor2: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    duration1: SupportsFloat | None = None,
    duration2: SupportsFloat | None = None,
    endowment: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def kt_forecast(
    kt: _Range,
    horizon: SupportsIndex,
    model: _Range | None = None,
    level: SupportsFloat | None = None,
    *,
    index: str | None = None,
    drift_error: bool | None = None,
    coefficient_error: bool | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    population: str | None = None,
) -> ResultTable:
    """Forecasts of the period index with intervals: Year, kt, lower, upper, se. Several indices are
    numbered.

    "rwd" is a random walk with drift, multivariate for several indices. "auto" is the first row of
    KT_SELECT. "state-space" lets the drift itself wander. ARIMA is by exact maximum likelihood; with d
    = 0 it has a mean unless written ARIMA(p,0,q)-mean.

    Intervals count future shocks and the error of a drift. By default they leave out the error of the
    AR and MA coefficients, with or without "+drift", so are too narrow on a short series: option
    coefficient_error adds it. On real history, Lee-Carter's intervals were far too narrow for men;
    ENSEMBLE_FIT's have held.

    Excluded years are gaps: the forecast starts from the last year that has weight. Five-year periods
    go on in steps of five. In a fit of several populations, the fit's option specific says how a
    population's own index is forecast.

    Args:
        kt: A fit, or a table headed Year and kt (or kt1, kt2, ...). A table does not say which years
            the fit excluded: list them in option interventions.
        horizon: The number of years ahead, up to 300.
        model: "rwd" (default), "ARIMA(p,d,q)", "ARIMA(p,d,q)+drift", "auto" or "state-space". For one
            model to each index, give a range, or put "/" between them.
        level: The probability within the two-sided interval; 0.95 by default.

    Options:
        index: One index alone: kt1, kt2, ..., or gc for the cohort index, whose default is
            ARIMA(1,1,0)+drift.
        drift_error: Whether intervals include the error of the estimated drift. One of: TRUE, FALSE.
            Default: TRUE.
        coefficient_error: Widen intervals for the error of the AR and MA coefficients and of the
            variance; for p + q up to 3.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        population: Which population of a sheet that has several.

    In a sheet: =KT_FORECAST(fit, 10)
    """

def kt_from_deaths(
    fit: _Range,
    deaths: _Range,
    exposures: _Range,
    *,
    population: str | None = None,
    series: str | None = None,
) -> ResultTable:
    """Lee-Carter's kt for years in which only the total number of deaths is known: Year, kt.

    Args:
        fit: A Lee-Carter parameter sheet with one term.
        deaths: A table headed Year and deaths, with each year's total over the fit's ages.
        exposures: Person-years by age for those years.

    Options:
        population: Which population of a sheet that has several.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =KT_FROM_DEATHS(fit, {"Year","deaths";2012,24000}, exposures)
    """

def kt_identify(
    kt: _Range,
    differences: SupportsIndex | None = None,
    lags: SupportsIndex | None = None,
    *,
    interventions: _Range | None = None,
    index: str | None = None,
    level: SupportsFloat | None = None,
    population: str | None = None,
) -> ResultTable:
    """Correlograms (Lag, acf, pacf, lower, upper) beside ADF and KPSS tests at 0, 1 and 2 differences.

    A cut-off in the pacf suggests p, and one in the acf suggests q. Both tests allow for a constant,
    and the verdict is at 5%. KPSS's tables give p only from 0.01 to 0.1. Differences that touch an
    excluded year are left out.

    Args:
        kt: A fit, or a table of Year beside kt or any other series, such as KT_MODEL's residuals.
        differences: How often to difference for the correlograms; 1 by default, and 0 for residuals.
        lags: How many lags; 25 by default, or half the series if that is fewer.

    Options:
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        index: Which index, where there are several: kt1, kt2, ..., or gc for the cohort index.
        level: The probability that white noise stays within the band. Default: 0.95.
        population: Which population of a sheet that has several.

    In a sheet: =KT_IDENTIFY(fit, , 8)
    """

def kt_model(
    kt: _Range,
    model: _Range | None = None,
    *,
    index: str | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    lags: SupportsIndex | None = None,
    output: Literal['summary', 'residuals'] | None = None,
    population: str | None = None,
) -> Any:
    """A fitted time-series model: Item, Value, se, t, with coefficients, likelihood, AIC, BIC and the
    Ljung-Box test.

    The moving-average polynomial is 1 + ma1 B + ..., and AIC and BIC count the variance. Ljung-Box's
    degrees of freedom are its lags less the ARMA coefficients. With several indices, each item starts
    with its index's name.

    Args:
        kt: A fit, or a table headed Year and kt (or kt1, kt2, ...).
        model: As in KT_FORECAST; "rwd" by default.

    Options:
        index: One index alone: kt1, kt2, ..., or gc for the cohort index, whose default is
            ARIMA(1,1,0)+drift.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        lags: The lags of the Ljung-Box test; 25, or half the series, if left out.
        output: The summary, or the residuals by year for KT_IDENTIFY. One of: summary, residuals.
            Default: summary.
        population: Which population of a sheet that has several.

    In a sheet: =KT_MODEL(fit, "ARIMA(0,1,1)+drift")
    """

def kt_select(
    kt: _Range,
    differences: _Range | None = None,
    criterion: Literal['bic', 'aic', 'aicc'] | None = None,
    *,
    interventions: _Range | None = None,
    index: str | None = None,
    max_p: SupportsIndex | None = None,
    max_q: SupportsIndex | None = None,
    drift: bool | None = None,
    population: str | None = None,
) -> ResultTable:
    """ARIMA orders ranked: Model, Differences, Rank, loglik, aic, aicc, bic, Delta, ljung_box_p, Note.

    Likelihoods are comparable only at equal differencing, so Rank and Delta start again for each. A fit
    at the edge of a unit root ranks last. Any Model can be given to KT_FORECAST as it stands.

    Args:
        kt: A fit, or a table headed Year and kt.
        differences: The orders of differencing, such as "1 2". By default the fewest that pass KPSS at
            5%, and at least one where the drift is over two standard errors.
        criterion: "bic" (default), "aic" or "aicc".

    Options:
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        index: Which index, where there are several: kt1, kt2, ..., or gc for the cohort index.
        max_p: The highest autoregressive order, up to 4. Default: 2.
        max_q: The highest moving-average order, up to 4. Default: 2.
        drift: Whether the models have a drift; if left out, those with one difference do. One of: TRUE,
            FALSE.
        population: Which population of a sheet that has several.

    In a sheet: =KT_SELECT(fit, , , "max_p=1; max_q=1")
    """

def law_fit(
    law: Literal['de-moivre', 'de_moivre', 'gompertz', 'makeham', 'weibull', 'kannisto', 'heligman-pollard', 'heligman_pollard'],
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    hump_ages: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Fits a law of mortality: Item, Value, se, with its parameters and tests of its fit. LAW_RATES takes
    the result.

    With exposures the fit is by Poisson likelihood; without, by least squares on ln m, leaving out zero
    rates. An open age group is left out, and other groups stand at their middle. Parameters refer to
    the exact age x.

    Args:
        law: "de-moivre", "gompertz", "makeham", "weibull", "kannisto" or "heligman-pollard".
        data: Rates, or deaths beside exposures: a matrix, or a table with Age and deaths and exposure,
            mx, qx or lx.
        exposures: Person-years in the same layout, unless data has a column of them.
        ages: The ages to fit, such as "30 to 89". Blank is all.
        years: On a matrix, the year to fit or the years to pool. Needed if it has several.

    Options:
        hump_ages: For heligman-pollard, the ages within which F lies; 10 to 120 if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =LAW_FIT("makeham", deaths, exposures, "30 to 89", 2012)
    """

def law_rates(
    law: _Range,
    parameters: _Range | None = None,
    ages: _Range | None = None,
) -> ResultTable:
    """The rates of a law of mortality: Age, mx, qx. Life tables and prices read its qx.

    The parameters, in order: de-moivre omega; gompertz B c; makeham A B c; weibull k p; kannisto a b;
    heligman-pollard A to H. The table stops where death is certain.

    Args:
        law: The result of LAW_FIT, or the name of a law.
        parameters: With a name, its parameters in order: a range, or text with spaces between them.
        ages: Such as "20 to 110". Blank is from the fit's first age, or 0, to 120.

    In a sheet: =LAW_RATES("makeham", "0.00022 0.0000027 1.124", "20 to 120")
    """

def lc_fit(
    data: _Range,
    exposures: _Range | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> FittedModel:
    """Fits the Lee-Carter model, ln m = ax + bx kt, and gives its parameter sheet.

    bx sums to 1 and kt to 0, after any adjustment too. Missing cells have no weight, and the item
    "warnings" says so. A fit that does not converge is refused, with the reason.

    On real history, its default forecast made men's annuities too cheap, and its 95% intervals missed
    about a third of their outcomes. ENSEMBLE_FIT has the better record.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        method: "poisson" (default with exposures), "svd" (default without), "wls" (log rates weighted
            by deaths), "ls" (least squares, with missing cells allowed) or "sum" (kt is the sum of the
            centred log rates).
        ages: The ages to fit, such as "50 to 98". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.

    Options:
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =LC_FIT(deaths, exposures, , "50 to 98")
    """

@overload
def life_expectancy(
    mortality: _Range,
    age: _One,
    year: _One | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    term: _One | None = None,
    *,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    curtate: bool | None = None,
    duration: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> float:
    """The complete expectation of life, in years.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        age: The age now, which may be fractional.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        basis: "period" (default) reads one year's rates; "cohort" follows the life along the diagonal.
        term: Count only this many years. Blank or "life" is for life.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        curtate: Count whole years only.
        duration: On a select table, the years since issue. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =LIFE_EXPECTANCY(rates, 65, 2012)
    """

@overload
def life_expectancy(
    mortality: _Range,
    age: _Many,
    year: _Many | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    term: _Many | None = None,
    *,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    curtate: bool | None = None,
    duration: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any: ...

def life_expectancy_forecast(
    fit: _Range,
    age: SupportsIndex,
    horizon: SupportsIndex,
    basis: Literal['period', 'cohort'] | None = None,
    level: SupportsFloat | None = None,
    *,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    drift_error: bool | None = None,
    coefficient_error: bool | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    close: bool | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    intervals: Literal['auto', 'simulation'] | None = None,
    paths: SupportsIndex | None = None,
    seed: SupportsIndex | None = None,
    population: str | None = None,
) -> ResultTable:
    """Complete life expectancy in each future year, with its interval: Year, ex, lower, upper.

    ex is on the central projection, closed as CLOSE_TABLE would unless the fit's last age is open. The
    bounds are quantiles of life expectancy itself, and reflect the error of the indices but not that of
    ax and bx. If ex lies beyond one, that bound is moved out to ex, with a warning.

    With one index and no cohort term, period bounds are exact whatever the signs of bx, and cohort
    bounds need no simulation if bx has one sign. Other cases are simulated.

    On real history, Lee-Carter's intervals were far too narrow for men; ENSEMBLE_FIT's have held.

    Args:
        fit: A parameter sheet, such as LC_FIT, MORT_FIT or MULTI_FIT returns.
        age: A whole age, or the first age of a group.
        horizon: The number of years ahead.
        basis: "period" (default) reads each year's rates; "cohort" follows those who have this age in
            that year.
        level: The probability within the two-sided interval; 0.95 by default.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        drift_error: Whether intervals include the error of the estimated drift. One of: TRUE, FALSE.
            Default: TRUE.
        coefficient_error: Widen intervals for the error of the AR and MA coefficients and of the
            variance; for p + q up to 3.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        close: Close by Kannisto even where the last age is open; other fits are always closed.
        method: How mx becomes qx, as in LIFE_TABLE. One of: standard, hmd, classical, greville,
            fergany, chiang. Default: standard.
        sex: Whose rule gives a0, as in LIFE_TABLE. One of: male, female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        intervals: auto simulates only where it must. One of: auto, simulation. Default: auto.
        paths: The number of paths, where intervals are simulated; 2,000 if left out.
        seed: The seed, where intervals are simulated; 1 if left out.
        population: Which population of a sheet that has several.

    In a sheet: =LIFE_EXPECTANCY_FORECAST(fit, 65, 10)
    """

@overload
def life_insurance(
    mortality: _Range,
    age: _One,
    interest: _One,
    term: _One | None = None,
    year: _One | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    *,
    factor: _One | None = None,
    duration: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 paid at the end of the year of death: whole-life insurance, or term insurance if term
    is given.

    By default a matrix is read along the cohort and deaths are uniform between birthdays. If the term
    ends part of the way through a period, a death in that period is paid at the end of the term.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of cover, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before cover starts. Default 0.
        frequency: A death is paid at the end of its 1/frequency of a year, or at once if "continuous".
            Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =LIFE_INSURANCE(textbook, 40, 0.05)
    """

@overload
def life_insurance(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    term: _Many | None = None,
    year: _Many | None = None,
    deferral: _Many | None = None,
    frequency: _Many | None = None,
    *,
    factor: _Many | None = None,
    duration: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    moment: _One | None = None,
    cause: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def life_table(
    mortality: _Range,
    year: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    *,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    from_age: SupportsIndex | None = None,
    radix: SupportsFloat | None = None,
    duration: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """A life table: Age, mx, qx, ax, lx, dx, nLx, Tx, ex.

    Single ages give a complete table and age groups an abridged one. From mx the force is constant
    within each year of age from 1 up, age 0 uses Andreev and Kingkade's a0, and groups use Greville's
    formula. From qx or lx deaths are uniform. A last age that is labelled open (85+), or is 100 or
    more, keeps its force for ever.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        year: The calendar year; for a cohort, the year in which it has the first age. Needed on a
            matrix.
        basis: "period" (default) reads one year's rates; "cohort" follows a generation along the
            diagonal.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        from_age: The first age, which a cohort has in year; the table's first if left out.
        radix: lx at the first age. Default: 100000.
        duration: On a select table, the years since issue at the first age. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =LIFE_TABLE(rates, 2012)
    """

def list_warnings(
    warnings: _Range,
    labels: _Range | None = None,
) -> str:
    """The warnings in a range, each once and on a line of its own, or "none".

    A fit's warning is repeated by every formula that uses the fit. A line is left out if each of its
    sentences has been given already.

    Args:
        warnings: A column of text, such as the results of XLMORT_WARNINGS. A column before it may say
            what each is about; those come last, and of several that differ only in their numbers the
            first is given.
        labels: Two columns: the name of an option, and the label of the input that sets it. A warning
            that names the option then names the input.

    In a sheet: =LIST_WARNINGS({"The fit did not converge.";"The fit did not converge."})
    """

def longevity_bond(
    fit: _Range,
    age: SupportsIndex,
    interest: _One,
    term: _One,
    price_of_risk: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultStatistics:
    """A bond whose coupon at the end of each year is a cohort's survivor index: best_estimate, price and
    spread.

    best_estimate is the value on the central projection, and mean the real-world mean. price is the
    mean when each index's shocks are lowered by its price of risk. spread is the yearly rate,
    continuously compounded, that is taken off interest to turn mean into price: 0.002 is 20 basis
    points. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it. A positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =LONGEVITY_BOND(fit, 65, 0.04, 25, 0.2, 2000)
    """

@overload
def longevity_spread(
    fit: _Range,
    age: _One,
    interest: _One,
    term: _One,
    price_of_risk: _Range,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    output: Literal['value', 'se'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> float:
    """The spread of LONGEVITY_BOND alone, so that one formula fills a grid of ages, terms or interest
    rates.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        output: value, or se for its Monte Carlo standard error. One of: value, se. Default: value.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =LONGEVITY_SPREAD(fit, 65, 0.04, 25, 0.2, 2000)
    """

@overload
def longevity_spread(
    fit: _Range,
    age: _Many,
    interest: _Many,
    term: _Many,
    price_of_risk: _Range,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    output: Literal['value', 'se'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any: ...

def longevity_swap(
    fit: _Range,
    age: SupportsIndex,
    interest: _One,
    term: _One | None = None,
    price_of_risk: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    premium: _One | None = None,
    output: Literal['summary', 'cash_flows'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any:
    """A swap of a cohort's actual survivors for (1 + premium) times the expected ones: fair_premium, legs
    and value.

    The hedger receives the floating leg at the end of each year. fair_premium makes the two legs worth
    the same, and value is the floating less the fixed leg at option premium. The net_ rows are the
    real-world distribution of the hedger's gain. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly payments. Blank or "life" is to age 120.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it. A positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        premium: The agreed margin of the fixed leg, such as 3%; the fair one if left out.
        output: summary, or cash_flows: t, Year, Expected, Fixed, Discount. One of: summary, cash_flows.
            Default: summary.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =LONGEVITY_SWAP(fit, 65, 0.04, 25, 0.2, 2000)
    """

@overload
def market_price_of_risk(
    fit: _Range,
    age: _One,
    interest: _One,
    term: _One,
    price: _One | None = None,
    spread: _One | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    output: Literal['value', 'se'] | None = None,
    index: _Range | None = None,
    source: Literal['process', 'drift'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> float:
    """The market price of longevity risk at which LONGEVITY_BOND gives a quoted price or spread.

    By default it is the price of the first period index's yearly shock, in standard deviations. With
    the same paths, seed and options, LONGEVITY_BOND returns the quote exactly.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The number of yearly coupons.
        price: The quoted price, for coupons of 1 times the survivor index. Give this or spread.
        spread: The quoted spread: 0.002 for 20 basis points. Give this or price.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        output: value, or se for its Monte Carlo standard error. One of: value, se. Default: value.
        index: The period index whose risk is priced; the others' are not. Several, such as 1 2, share
            one price. Default: 1.
        source: process gives the argument price_of_risk; drift gives option drift_price. One of:
            process, drift. Default: process.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =MARKET_PRICE_OF_RISK(fit, 65, 0.04, 25, , 0.002, 2000)
    """

@overload
def market_price_of_risk(
    fit: _Range,
    age: _Many,
    interest: _Many,
    term: _Many,
    price: _Many | None = None,
    spread: _Many | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    output: Literal['value', 'se'] | None = None,
    index: _Range | None = None,
    source: Literal['process', 'drift'] | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any: ...

def member_terms(
    members: _Range,
    valuation_date: _One,
    row: SupportsIndex,
    tranche: SupportsIndex | None = None,
    *,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
) -> ResultStatistics:
    """One row of a member list as PENSION_VALUE understands it: dates, increases and the spouse, as Item
    and Value.

    Dates are serial numbers. An increase is its rate plus any index, between its floor and its cap.
    Where the row has no facts about the spouse, those of the options married and age_gap are filled in.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        row: Which row, counting the first under the header as 1, and no blank one.
        tranche: Which of the row's pensions, if it has several side by side. Default 1.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.

    In a sheet: =MEMBER_TERMS(members, "2026-12-31", 3)
    """

def mid_year_exposures(
    population: _Range,
    *,
    year_end: bool | None = None,
    series: str | None = None,
) -> ResultTable:
    """Exposures from populations on 1 January: at each age, the mean of the counts in that year and the
    next.

    Args:
        population: People by age and year, with their labels.

    Options:
        year_end: The counts are on 31 December of their year, not 1 January.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =MID_YEAR_EXPOSURES(population)
    """

def model_risk(
    models: _Range,
    deaths: _Range,
    exposures: _Range,
    age: SupportsFloat,
    interest: _One,
    term: _One | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    frequency: _One | None = None,
    deferral: _One | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    curtate: bool | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    quantity: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment', 'life_expectancy', 'survival'] | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """The spread of a price across models: each one's best estimate and distribution, then all of them
    pooled.

    Each model is fitted and then simulated as by SIMULATE_VALUE, by default for a yearly annuity-due.
    difference is a best estimate's distance from the mean of them all. The row pooled gives each model
    an equal chance, and range is the highest less the lowest.

    Args:
        models: Two or more models of MORT_FIT, such as "LC CBD APC M7", or a range of their names.
        deaths: Deaths by age and year.
        exposures: Person-years by age and year.
        age: The age at the start of the first future year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        paths: The number of futures for each model, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.

    Options:
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log. One of:
            log, logit.
        clip: Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        frequency: Payments a year, or "continuous". Default: 1.
        deferral: The years before the contract starts. Default: 0.
        basis: cohort or period; as in the function named, period for life_expectancy and otherwise
            cohort. One of: period, cohort.
        fractional: What happens between birthdays, as in ANNUITY_DUE. One of: udd, constant-force,
            woolhouse. Default: udd.
        factor: Scales the rates: 0.8 is 20% lighter. Default: 1.
        curtate: For life_expectancy: count whole years only.
        ages: The ages to fit, such as "55 to 89"; all if left out.
        years: The years to fit; all if left out.
        quantity: What is valued, as in SIMULATE_VALUE. One of: annuity_due, annuity_immediate,
            life_insurance, endowment_insurance, pure_endowment, life_expectancy, survival. Default:
            annuity_due.
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =MODEL_RISK("LC CBD APC", deaths, exposures, 65, 0.03, , 1000, , "ages=55 to 89")
    """

def mortality_volatility(
    rates: _Range,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    exclude: _Range | None = None,
    change: Literal['relative', 'log'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """How unevenly rates improve: Age, and the mean, volatility, autocorrelation and number of yearly
    changes.

    Volatility is the sample standard deviation of 1 - r(t) / r(t-1), and the autocorrelation is at lag
    one. Chance deaths add to the first and push the second towards -0.5, most of all in a small
    population.

    Args:
        rates: A matrix of mx or qx, or a table by Year, such as STANDARDISED_RATE returns.
        ages: The ages to show, such as "60 to 89"; all if left out.
        years: The years of rates to use, such as "1990 to 2019"; all if left out.

    Options:
        exclude: Years to leave out, such as 2020-2021.
        change: relative is 1 - r(t) / r(t-1); log is ln r(t-1) - ln r(t). One of: relative, log.
            Default: relative.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =MORTALITY_VOLATILITY(rates, "60 to 89")
    """

def mort_fit(
    model: Literal['LC', 'lc', 'CBD', 'cbd', 'APC', 'apc', 'RH', 'rh', 'M6', 'm6', 'M7', 'm7', 'M8', 'm8', 'PLAT', 'plat', 'H0', 'h0', 'H1', 'h1', 'H2', 'h2', 'AC', 'ac', 'PSPLINE', 'pspline', 'APCI', 'apci', 'ENSEMBLE', 'ensemble'],
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> FittedModel:
    """Fits a stochastic mortality model by maximum likelihood, and gives its parameter sheet.

    Deaths are Poisson under the log link, and binomial on exposure plus half the deaths under the logit
    link. Without exposures, errors are Gaussian on the link's scale. A fit that does not converge is
    refused, with the reason.

    Args:
        model: LC, CBD, APC, RH (Renshaw-Haberman), M6, M7, M8, PLAT, the Renshaw-Haberman submodels H0,
            H1 and H2, AC (age-cohort), PSPLINE with PSPLINE_FIT's defaults, APCI (in the CMI's style),
            or ENSEMBLE (ENSEMBLE_FIT's).
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years (central exposures) by age and year.
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.

    Options:
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log. One of:
            log, logit.
        clip: Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =MORT_FIT("M7", deaths, exposures, "55 to 89")
    """

def mort_matrix(
    data: _Range,
    series: str | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    long: bool | None = None,
) -> ResultTable:
    """Any range by age and year as a clean matrix: ages down, years across, in order, with its measure in
    the corner.

    It shows how every other function reads the range, and picks one series or a window from it. A table
    by year of birth comes out by calendar year, with each cohort on a diagonal.

    Args:
        data: A matrix either way up, or a long table with the columns Year and Age.
        series: Which one, where there are several: a column's header or the values that pick rows, such
            as "Male".
        ages: The ages to keep, such as "60 to 89"; all if left out.
        years: The years to keep, such as "1990 to 2019"; all if left out.

    Options:
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        long: Give the columns Year, Age and the values, in place of a matrix.

    In a sheet: =MORT_MATRIX(deaths, , "60 to 69", "2008 to 2012")
    """

def multi_fit(
    model: Literal['joint-k', 'joint_k', 'cointegrated', 'common-factor', 'common_factor', 'augmented-common-factor', 'augmented_common_factor', 'common-age-effect', 'common_age_effect', 'independent', 'ag', 'iabe'],
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    base: str | None = None,
    specific: Literal['ar1', 'rwd'] | None = None,
    leader: str | None = None,
    weights: _Range | None = None,
    shared_ax: bool | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    exclude: _Range | None = None,
    terms: SupportsIndex | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    country: str | None = None,
    group: str | None = None,
    country_from: SupportsIndex | None = None,
    closure: Literal['parameters', 'yearly'] | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> FittedModel:
    """Fits one model to 2 to 20 populations, and gives its parameter sheet. Later functions take option
    population.

    A column such as ax:men is one population's; a column with no name is shared. The Population section
    gives the share of the variance of log rates that is explained and, for "cointegrated", Engle and
    Granger's test. The item "warnings" says if the default projections cross.

    "ag" and "iabe" are the Dutch and Belgian method: a group's trend and a country's deviation from it,
    with the time series of both sexes estimated together. Name the populations by place and sex, as
    "Europe men" and "Belgium men". Their ages are 0 to 90 if left out, and their sheet has the
    standards' own symbols.

    Args:
        model: "joint-k", "cointegrated", "common-factor", "augmented-common-factor", "common-age-
            effect", "independent" for Lee-Carter on each, "ag" or "iabe".
        data: Rates, or deaths if exposures are given: from STACK_POPULATIONS, or in long form with a
            Population column.
        exposures: Person-years for the same populations, in the same form.
        ages: The ages to fit, such as "50 to 98". Those that all populations have if left out.
        years: The years to fit, such as "1980 to 2012". Those that all populations have if left out.

    Options:
        base: cointegrated: the population that the others follow; the first if left out.
        specific: How each population's own index is forecast: ar1 (default) reverts, so that ratios
            settle; rwd lets them diverge. In common-age-effect, ar1 applies to each index's gap from
            the populations' mean. One of: ar1, rwd.
        leader: The population whose projected rates no other may overtake; none if left out.
        weights: With svd or sum, each population's share in the common factor; equal if left out.
        shared_ax: joint-k: one ax for all, the mean of their own; off by default. One of: TRUE, FALSE.
        method: As in LC_FIT: poisson (default with exposures), svd (default without), sum (closed
            form), ls or wls. One of: poisson, svd, wls, ls, sum.
        exclude: Years given no weight, such as 2020-2021; their indices are bridged.
        terms: common-age-effect: the number of bx kt terms; 2 by default.
        adjust: independent and cointegrated: the second stage, as in LC_FIT. One of: none, deaths, e0,
            distribution.
        country: ag and iabe: the place to project; the smaller of two if left out.
        group: ag and iabe: the place that holds the group's totals. If left out, the larger of two, or
            the sum of more.
        country_from: ag and iabe: the country's first year; its data's first if left out.
        closure: parameters (default for ag) extends them to age 120; yearly (for iabe) leaves that to
            CLOSE_TABLE. One of: parameters, yearly.
        constraint: What is 1 in B and beta: the sum (default for ag) or squares (iabe). One of: sum,
            squares.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =MULTI_FIT("augmented-common-factor", both_deaths, both_exposures, "50 to 98")
    """

@overload
def net_premium(
    mortality: _Range,
    age: _One,
    interest: _One,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _One | None = None,
    year: _One | None = None,
    amount: _One | None = None,
    premium_term: _One | None = None,
    premium_frequency: _One | None = None,
    *,
    deferral: _One | None = None,
    benefit_frequency: _One | None = None,
    factor: _One | None = None,
    duration: _One | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The level premium a year, paid in advance, whose value equals that of the benefits.

    With premium_frequency this is the total of a year's instalments. By default a matrix is read along
    the cohort and deaths are uniform between birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or
            "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's
            deferral, or the whole of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default
            1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table
            Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: 12 for lapses at the end of each month; at the end of each policy year if left
            out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =NET_PREMIUM(textbook, 40, 0.05, "endowment_insurance", 20, , 100000)
    """

@overload
def net_premium(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _Many | None = None,
    year: _Many | None = None,
    amount: _Many | None = None,
    premium_term: _Many | None = None,
    premium_frequency: _Many | None = None,
    *,
    deferral: _Many | None = None,
    benefit_frequency: _Many | None = None,
    factor: _Many | None = None,
    duration: _Many | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def one_year_var(
    model: Literal['LC', 'lc', 'CBD', 'cbd', 'APC', 'apc', 'RH', 'rh', 'M6', 'm6', 'M7', 'm7', 'M8', 'm8', 'PLAT', 'plat', 'H0', 'h0', 'H1', 'h1', 'H2', 'h2', 'AC', 'ac', 'PSPLINE', 'pspline', 'APCI', 'apci', 'ENSEMBLE', 'ensemble'],
    deaths: _Range,
    exposures: _Range,
    age: SupportsFloat,
    interest: _One,
    term: _One | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    keep_unconverged: bool | None = None,
    constraint: Literal['sum', 'squares'] | None = None,
    terms: SupportsIndex | None = None,
    floor: SupportsFloat | None = None,
    adjust: Literal['none', 'deaths', 'e0', 'distribution'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    method: Literal['poisson', 'svd', 'wls', 'ls', 'sum'] | None = None,
    link: Literal['log', 'logit'] | None = None,
    clip: SupportsIndex | None = None,
    cohort_loading: Literal['flat', 'free'] | None = None,
    hunt_villegas: bool | None = None,
    fixed_ax: bool | None = None,
    xc: SupportsFloat | None = None,
    full: bool | None = None,
    s_alpha: SupportsFloat | None = None,
    s_beta: SupportsFloat | None = None,
    s_kappa: SupportsFloat | None = None,
    s_gamma: SupportsFloat | None = None,
    year_weights: str | None = None,
    long_term: SupportsFloat | None = None,
    long_term_weight: SupportsFloat | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    frequency: _One | None = None,
    deferral: _One | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    curtate: bool | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    quantity: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment', 'life_expectancy', 'survival'] | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    output: Literal['summary', 'paths', 'histogram'] | None = None,
    bins: _One | None = None,
    level: _One | None = None,
    refit: Literal['batched', 'full'] | None = None,
    one_year_step: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """The 99.5% one-year capital for longevity trend risk, after Richards, Currie and Ritchie: p99.5 /
    mean - 1.

    Each path draws next year's indices with process and drift error, and its deaths on the last
    exposures. The model is refitted to the longer data, the drift is estimated again, and a yearly
    annuity-due is revalued as at the start of that year, closed by Kannisto. The quantile is Harrell
    and Davis's. Refits that fail are counted in failed, and left out; more than one in ten is refused.

    Args:
        model: A model of MORT_FIT, such as LC, CBD, APC or M7.
        deaths: Deaths by age and year.
        exposures: Person-years by age and year.
        age: The age at the start of the year after the data.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        paths: The number of refits, up to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.

    Options:
        exclude: Years given no weight, such as 2020-2021; their kt are bridged.
        overdispersion: Let the variance of deaths be a fitted multiple of the usual one.
        keep_unconverged: Return a fit that did not converge, marked so, instead of refusing it.
        constraint: Scale each fitted loading so that its sum (default) or the sum of its squares is 1.
            One of: sum, squares.
        terms: LC: the number of bx kt terms; 1 by default.
        floor: LC: a rate that no age falls below, so the model is of ln(m - floor).
        adjust: LC: refit each year's kt to its total deaths, its e0, or its distribution of deaths;
            none by default. One of: none, deaths, e0, distribution.
        sex: With adjust=e0, whose rule gives the time lived by infants; total by default. One of: male,
            female, total.
        method: poisson (maximum likelihood; default with exposures), ls (default without), wls; for LC
            also svd, sum. One of: poisson, svd, wls, ls, sum.
        link: log (of m) or logit (of q); by default logit for CBD, M6, M7 and M8, else log. One of:
            log, logit.
        clip: Cohorts at each corner given no weight; by default 3 with a cohort term, else 0.
        cohort_loading: RH: flat (default), or free to fit a loading at each age. One of: flat, free.
        hunt_villegas: RH: allow no linear trend in gc, which removes the ridge; off by default. One of:
            TRUE, FALSE.
        fixed_ax: RH: hold ax at each age's mean log rate, as first published; off by default. One of:
            TRUE, FALSE.
        xc: M8: the age at which the cohort effect vanishes; 110 by default.
        full: PLAT: add the third period term, for young ages; off by default. One of: TRUE, FALSE.
        s_alpha: APCI: log10 of the penalty on the age levels' roughness; 7 if left out.
        s_beta: APCI: the same for the ages' trends; 9 if left out.
        s_kappa: APCI: the same for the years; 7 if left out. Less follows recent years more.
        s_gamma: APCI: the same for the cohorts; 7 if left out.
        year_weights: APCI: weights for years that do not have 1, such as "2020-2021:0 2022:25%"; none
            if left out.
        long_term: ENSEMBLE: the long-term yearly fall in log rates up to age 85, tapering to 0 at 110;
            0.015 if left out.
        long_term_weight: ENSEMBLE: the weight of that rate among the members; 0.4 if left out. With 0,
            only the data count.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        frequency: Payments a year, or "continuous". Default: 1.
        deferral: The years before the contract starts. Default: 0.
        basis: cohort or period; as in the function named, period for life_expectancy and otherwise
            cohort. One of: period, cohort.
        fractional: What happens between birthdays, as in ANNUITY_DUE. One of: udd, constant-force,
            woolhouse. Default: udd.
        factor: Scales the rates: 0.8 is 20% lighter. Default: 1.
        curtate: For life_expectancy: count whole years only.
        ages: The ages to fit, such as "55 to 89"; all if left out.
        years: The years to fit; all if left out.
        quantity: What is valued, as in SIMULATE_VALUE. One of: annuity_due, annuity_immediate,
            life_insurance, endowment_insurance, pure_endowment, life_expectancy, survival. Default:
            annuity_due.
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        output: summary; paths, a row for each; or histogram, with Value, From, To, Share and
            Cumulative. One of: summary, paths, histogram. Default: summary.
        bins: The number of bars of a histogram. Default: 40.
        level: The probability of the quantile behind the capital. Default: 0.995.
        refit: batched re-estimates each drift and holds any ARMA coefficients; full fits and forecasts
            each path afresh, far more slowly. One of: batched, full. Default: batched.
        one_year_step: Where the data end in excluded years, draw one year's risk, not all since the
            last year with weight.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =ONE_YEAR_VAR("LC", deaths, exposures, 65, 0.03, , 500, , "ages=55 to 89")
    """

def pension_one_year_var(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    fit: _Range,
    female_fit: _Range | None = None,
    inflation: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    output: Literal['summary', 'paths', 'histogram'] | None = None,
    bins: _One | None = None,
    level: _One | None = None,
    population: str | None = None,
    female_population: str | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any:
    """The 99.5% one-year capital for a whole scheme's longevity risk, as a share of its value: trend,
    chance and both.

    The trend part is how far one more year of the population's rates moves the expected value, through
    their level and the estimated drift. It is found by least squares on the paths of PENSION_RUN_OFF,
    and so serves any fit. The chance part is the effect of the scheme's own deaths in the next twelve
    months, against those expected.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        fit: The parameter sheet whose uncertainty is simulated: for men, or for both sexes.
        female_fit: The parameter sheet for women. Default: fit.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        paths: The number of futures, from 100 to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default:
            mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default:
            female_mortality.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        output: summary; paths, a row for each; or histogram, with Value, From, To, Share and
            Cumulative. One of: summary, paths, histogram. Default: summary.
        bins: The number of bars of a histogram. Default: 40.
        level: The probability of the quantile behind the capital. Default: 0.995.
        population: In a fit of several populations, that of the men.
        female_population: In a fit of several populations, that of the women.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =PENSION_ONE_YEAR_VAR(members, "2026-12-31", textbook, textbook, 0.045, fit, , 0.03, 200)
    """

def pension_run_off(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    fit: _Range,
    female_fit: _Range | None = None,
    inflation: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    output: Literal['summary', 'paths', 'histogram'] | None = None,
    bins: _One | None = None,
    level: _One | None = None,
    population: str | None = None,
    female_population: str | None = None,
    percentiles: _Range | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any:
    """The distribution of what a whole scheme will cost, split into the trend in mortality and the chance
    of who dies.

    best_estimate is PENSION_VALUE's. For the trend, each path multiplies the tables by the fit's
    simulated rates over its central ones, from the end of the fit's data; so the tables need not come
    from the fit. For chance, members and spouses are given random lifetimes on the tables. The two are
    independent, and trend_share is the trend's part of the variance. capital is the 99.5th percentile
    over the best estimate, less 1.

    Separate fits for men and women share their random numbers, which makes their trends move together.
    A joint fit has its own correlation: give options population and female_population.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        fit: The parameter sheet whose uncertainty is simulated: for men, or for both sexes.
        female_fit: The parameter sheet for women. Default: fit.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        paths: The number of futures, from 100 to 100,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default:
            mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default:
            female_mortality.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        output: summary; paths, a row for each; or histogram, with Value, From, To, Share and
            Cumulative. One of: summary, paths, histogram. Default: summary.
        bins: The number of bars of a histogram. Default: 40.
        level: The probability of the quantile behind the capital. Default: 0.995.
        population: In a fit of several populations, that of the men.
        female_population: In a fit of several populations, that of the women.
        percentiles: The percentiles to give, each between 0 and 100. Default: 0.5 2.5 5 50 95 97.5
            99.5.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =PENSION_RUN_OFF(members, "2026-12-31", textbook, textbook, 0.045, fit, , 0.03, 200)
    """

def pension_sensitivities(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    inflation: _Range | None = None,
    *,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    interest_shift: SupportsFloat | None = None,
    inflation_shift: SupportsFloat | None = None,
    mortality_shift: SupportsFloat | None = None,
    improvement_shift: SupportsFloat | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultTable:
    """A scheme's value with interest, inflation, mortality and its improvement each moved down and up.

    The columns are Assumption, Shift, Value, Change and Share, which is the change over the base value.
    Each row is a full valuation as by PENSION_VALUE, so floors and caps act on the shifted inflation.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default:
            mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default:
            female_mortality.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        interest_shift: The move in every spot rate of interest. Default: 0.005.
        inflation_shift: The move in every spot rate of inflation. Default: 0.005.
        mortality_shift: The move in the rates, as a share of them. Default: 0.1.
        improvement_shift: The move in each later year's improvement. Default: 0.0025.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =PENSION_SENSITIVITIES(members, "2026-12-31", textbook, textbook, 0.045, 0.03)
    """

def pension_shocks(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    inflation: _Range | None = None,
    *,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    longevity_shock: SupportsFloat | None = None,
    mortality_shock: SupportsFloat | None = None,
    catastrophe_shock: SupportsFloat | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultTable:
    """A scheme's value under the Solvency II stresses: longevity -20%, mortality +15%, catastrophe +0.15
    points.

    The columns are Shock, Value, Change and Capital. Each shock acts on members and spouses alike.
    Value and Change are for the whole scheme. Capital is a share of the base value, and counts only the
    members whose value the shock raises. The row combined joins the three by the standard formula's
    correlations.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default:
            mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default:
            female_mortality.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        longevity_shock: The permanent fall in the rates. Default: -0.2.
        mortality_shock: The permanent rise in the rates. Default: 0.15.
        catastrophe_shock: What is added to q for the next twelve months. Default: 0.0015.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =PENSION_SHOCKS(members, "2026-12-31", textbook, textbook, 0.045, 0.03)
    """

def pension_value(
    members: _Range,
    valuation_date: _One,
    mortality: _Range,
    female_mortality: _Range,
    interest: _One,
    inflation: _Range | None = None,
    output: Literal['members', 'totals', 'cash_flows', 'years'] | None = None,
    *,
    widower_mortality: _Range | None = None,
    widow_mortality: _Range | None = None,
    increase_month: SupportsIndex | None = None,
    frequency: _One | None = None,
    payment_month: SupportsIndex | None = None,
    arrears: bool | None = None,
    spread: SupportsFloat | None = None,
    married: _One | None = None,
    age_gap: SupportsFloat | None = None,
    death_in_deferment: bool | None = None,
    overlap: bool | None = None,
    factor: SupportsFloat | None = None,
    initial_expense: _One | None = None,
    yearly_expense: _One | None = None,
    expense_increase: _One | None = None,
    expense_share: _One | None = None,
    day_count: Literal['actual', 'twelfths'] | None = None,
    last_age: SupportsIndex | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> Any:
    """The value of pensioners, deferred members and dependants on real dates: by member, in total, or as
    cash flows.

    members needs the columns sex, born and pension (a year, at the valuation date). It may have id,
    status, tranche, starts or retirement_age, ends, increase, revaluation, spouse_share,
    deferment_share, spouse_born, spouse_sex, married, age_gap, guarantee_end or guarantee, factor and
    spouse_factor, under these or the usual other names. Tranches are rows with one id, or pairs of
    columns such as pension_2 and increase_2.

    increase and revaluation are a rate, or an index with a floor and a cap, such as "index 0% 5%" or
    "RPI(0,5)"; blank is none. The floor and the cap are applied to the expected rate, so they have no
    option value. A pension rises on the first of increase_month: by revaluation up to its start, and by
    increase after it.

    Pensions are paid monthly in advance on the first of the month, from the first such day on or after
    both the valuation date and the start. A spouse is of the other sex, and is paid from the first
    payment day after the member's death, in deferment too. A life meets the rate of its age last
    birthday in the current calendar year, at a constant force. Value is Own, Spouse and any expenses.

    A row that cannot be valued is an error with its reason beside it, and the other outputs are then
    refused.

    Args:
        members: A table with a row for each member or tranche, headed id, sex, born, pension and
            others.
        valuation_date: The date of the valuation. A payment due on that day is included.
        mortality: The table for men: a matrix of mx or qx, or a table by age.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index, such
            as RPI and CPI.
        output: "members" (default) gives Member, Value, Own, Spouse, Note; "totals" gives Statistic,
            Value; "cash_flows" gives a row for each payment day; "years" a row for each calendar year.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default:
            mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default:
            female_mortality.

    Options:
        increase_month: Pensions rise on the first of this month, from 1 to 12. Default: 1.
        frequency: Payments a year: 12, 6, 4, 3, 2 or 1. Default: 12.
        payment_month: A month in which a payment falls, where they are not monthly. Default: 1.
        arrears: Pay each period's pension on the first day of the next, to those then alive.
        spread: Added to the spot rate of interest at every term. Default: 0.
        married: The proportion married now, where a row has neither married nor spouse_born. Default:
            1.
        age_gap: The years by which a husband is older, where a row has no spouse_born or age_gap.
            Default: 3.
        death_in_deferment: Whether a spouse is paid if the member dies before retirement. One of: TRUE,
            FALSE. Default: TRUE.
        overlap: Whether a spouse is paid while a guarantee still pays the member's pension. One of:
            TRUE, FALSE. Default: TRUE.
        factor: Scales the rates of every table, on top of each life's own factor. Default: 1.
        initial_expense: An expense for each member at the valuation date. Default: 0.
        yearly_expense: An expense a year for each member, while the member or a widowed spouse lives.
            Default: 0.
        expense_increase: How the yearly expense rises: a rate or an index; with inflation, if that is
            given, when left out.
        expense_share: An expense as a share of every pension paid. Default: 0.
        day_count: actual counts days; twelfths makes each month 1/12 of a year. One of: actual,
            twelfths. Default: actual.
        last_age: End every table at this age, with q = 1 there.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        ignore: Columns of members that play no part in the value, with _ for a space.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =PENSION_VALUE(members, "2026-12-31", textbook, textbook, 0.045, 0.03)
    """

def policy_factors(
    rating: _Range,
    policies: _Range,
) -> ResultTable:
    """Each policy's multiple of the standard table, as a column headed factor, to stand beside the
    policies of PORTFOLIO_VALUE or the members of PENSION_VALUE.

    It is the product of the base and the policy's multipliers, which may be edited first.

    Args:
        rating: The result of RATING_FACTORS against a standard, or a table with its Factor, Level and
            multiplier.
        policies: A table with a column for each factor.

    In a sheet: =POLICY_FACTORS(rating, policy_records)
    """

def population_crossings(
    projections: _Range,
    age: SupportsIndex | None = None,
    *,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Whether projected populations change places: a row for each pair, with the first Year in which they
    do.

    Ahead has the longer period life expectancy in the first year, by First_gap; it is temporary unless
    the last age is open. Rates_year and Rates_age give the first cell where Behind is lighter at an age
    where it began heavier.

    Args:
        projections: Projected mx matrices, from any models, joined by STACK_POPULATIONS.
        age: The age of the life expectancy; younger ages are ignored. The first if left out.

    Options:
        method: How mx becomes qx, as in LIFE_TABLE. One of: standard, hmd, classical, greville,
            fergany, chiang. Default: standard.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =POPULATION_CROSSINGS(both_projected, 65)
    """

def population_indices(
    population: _Range,
    years: _Range | None = None,
    *,
    working_ages: _Range | None = None,
    series: str | None = None,
) -> ResultTable:
    """Each year's population, its shares by broad age, the ageing index, the dependency ratios and the
    median age.

    ageing_index is those aged 65 and over per 100 aged under 15. young_dependency, old_dependency and
    total_dependency are per 100 aged 15 to 64. The shares are fractions.

    Args:
        population: People of all ages, as a matrix or a table by age.
        years: The years to show, such as "1990 to 2019"; all if left out.

    Options:
        working_ages: The working ages; those below are young, and those above old. Default: 15 to 64.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =POPULATION_INDICES(exposures, "2010 to 2012")
    """

def population_projection(
    fit: _Range,
    lives: _Range,
    horizon: SupportsIndex | None = None,
    ages: _Range | None = None,
    births: _Range | None = None,
    migration: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    percentiles: _Range | None = None,
    errors: bool | None = None,
    output: Literal['summary', 'matrix'] | None = None,
    population: str | None = None,
    series: str | None = None,
) -> Any:
    """A cohort-component projection on simulated mortality: the number alive on each 1 January, as Year,
    best_estimate, mean, sd, mean_se and percentiles.

    Each year, those aged x last birthday survive in the ratio L(x+1) / L(x) of that year's period
    table, and births in the ratio L(0) / l(0). An open group such as 85+ is first spread in proportion
    to L(x).

    Only the death rates are random, on the paths of SIMULATE_FAN with the same seed. Births and
    migration are taken as known, and the chance of individual deaths is left out, so the percentiles
    are not those of a full forecast.

    Args:
        fit: A parameter sheet, with its header row.
        lives: A table of Age and population on 1 January of the first future year, by single age last
            birthday; or a matrix of populations that has that year.
        horizon: The number of years ahead. Default 50.
        ages: The ages to count, such as "65 to 120"; all if left out.
        births: Live births into this population: one number for every year, or a table of Year and
            births. None if left out, so that the youngest ages empty.
        migration: A table of Age and net migrants a year, who arrive at the year's end with that age.
            No more leave than are there. None if left out.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        percentiles: The percentiles to give, each between 0 and 100. Default: 0.5 2.5 5 50 95 97.5
            99.5.
        errors: Add the Monte Carlo errors of sd and of each percentile.
        output: summary; or matrix, the population by age and year on the central projection. One of:
            summary, matrix. Default: summary.
        population: Which population of a sheet that has several.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =POPULATION_PROJECTION(fit, older_men, 10, "65 to 120", , , 500)
    """

def population_pyramid(
    male: _Range,
    female: _Range,
    years: _Range | None = None,
    *,
    width: SupportsIndex | None = None,
    open_from: SupportsIndex | None = None,
    mirror: bool | None = None,
    series: str | None = None,
) -> ResultTable:
    """The table behind a population pyramid: each sex and age group as a share of the whole population.

    Args:
        male: Men of all ages, as a matrix or a table by age.
        female: Women, in the same layout.
        years: The years to show, such as "1981 2011"; the first and the last if left out.

    Options:
        width: The years in each age group. Default: 5.
        open_from: Where the open group starts; 85 if left out.
        mirror: Make men's shares negative, so that a bar chart draws them to the left. One of: TRUE,
            FALSE. Default: TRUE.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.

    In a sheet: =POPULATION_PYRAMID(exposures, women)
    """

def portfolio_value(
    policies: _Range,
    mortality: _Range,
    interest: _One,
    year: SupportsIndex | None = None,
    female_mortality: _Range | None = None,
    output: Literal['policies', 'totals', 'cash_flows'] | None = None,
    *,
    factor: SupportsFloat | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    unisex: bool | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    ignore: _Range | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """The value of a table of policies, as benefits less premiums: by policy, in total, or as yearly cash
    flows.

    policies needs the columns product (annuity_due, annuity_immediate, life_insurance,
    endowment_insurance or pure_endowment), age and amount. It may have policy (or id), sex, count,
    term, deferral, frequency, benefit, growth, step, guarantee, factor, duration, premium,
    premium_term, premium_frequency, spouse_age, spouse_share and spouse_sex. Each is as at the
    valuation date, and means what it does in the functions for one policy. A spouse is of the other sex
    unless spouse_sex says not.

    With valuation_date it may have the dates born, spouse_born, issue, starts and maturity. With issue,
    payments fall on its anniversaries, and term, deferral and premium_term count from it. With lapses,
    duration or issue places the policy year, and a column surrender_factor scales each policy's
    surrender values.

    A row that cannot be valued is an error with its reason beside it, and totals and cash flows are
    then refused. By default a matrix is read along the cohort and deaths are uniform between birthdays.

    Args:
        policies: A table with a row for each policy, headed product, age, amount, and others such as
            sex and term.
        mortality: The table for everyone, or for men if female_mortality is given.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        year: The calendar year of the valuation. Needed on a matrix of several years.
        female_mortality: The table for women.
        output: "policies" (default) gives Policy, Value, Note; "totals" gives Product, Policies,
            Amount, Value; "cash_flows" gives Time, Benefits, Premiums, Value for each year from now.
        factor: Scales the rates of both tables, on top of each policy's own factor. Default 1.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table
            Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        valuation_date: In place of year: the day of the valuation. Needed if policies has dates.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: 12 for lapses at the end of each month; at the end of each policy year if left
            out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        unisex: Value men and women on the one table, mortality.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        ignore: Columns of policies that play no part in the value, such as name or notes.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =PORTFOLIO_VALUE(policies, textbook, 0.05)
    """

def profit_test(
    policies: _Range,
    mortality: _Range,
    interest: _One,
    lapses: _Range | None = None,
    reserves: _Range | None = None,
    year: SupportsIndex | None = None,
    output: Literal['summary', 'years', 'months', 'policies', 'values', 'rate_card', 'sensitivities'] | None = None,
    *,
    surrender: _Range | None = None,
    factor: SupportsFloat | None = None,
    ages: _Range | None = None,
    terms: _Range | None = None,
    female_mortality: _Range | None = None,
    reserving_mortality: _Range | None = None,
    female_reserving: _Range | None = None,
    initial: _One | None = None,
    initial_share: _One | None = None,
    acquisition: _One | None = None,
    renewal: _One | None = None,
    renewal_share: _One | None = None,
    claim: _One | None = None,
    claim_share: _One | None = None,
    inflation: SupportsFloat | None = None,
    yearly: _One | None = None,
    premium_share: _One | None = None,
    hurdle: _One | None = None,
    target_margin: _One | None = None,
    target_irr: _One | None = None,
    step: Literal['year', 'month'] | None = None,
    maturity: _One | None = None,
    claims_paid: Literal['end', 'middle', 'start'] | None = None,
    commission: _One | None = None,
    renewal_commission: _One | None = None,
    upfront: bool | None = None,
    clawback: _One | None = None,
    reinsured: _One | None = None,
    treaty: Literal['risk_premium', 'original_terms'] | None = None,
    reinsurance_loading: _One | None = None,
    reinsurance_commission: _One | None = None,
    tax: _One | None = None,
    capital_reserve: _One | None = None,
    capital_at_risk: _One | None = None,
    capital_premium: _One | None = None,
    zeroise: bool | None = None,
    reserves_of: Literal['money', 'amount'] | None = None,
    stress_mortality: _One | None = None,
    stress_lapses: _One | None = None,
    stress_expenses: _One | None = None,
    stress_interest: _One | None = None,
    unisex: bool | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    cause: str | None = None,
    lapse_frequency: SupportsIndex | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    ignore: _Range | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """The profit of one policy or of many: NPV, IRR and margin, the cash flows, or the premiums that meet
    a target.

    policies is as for PORTFOLIO_VALUE, without dates. Its premium is the total for a year. With option
    target_margin or target_irr, a blank premium is the one that meets the target. A policy with a
    duration is in force: it has no initial expenses, and brings its reserve with it.

    Premiums and expenses fall at the start of a step; claims, and then lapses, at its end. Initial
    expenses, the first reserve and the first capital fall before the first step, in row 0. The
    signature is after tax and capital.

    A reserving basis is a rate, a spot curve, or settings as text or in two columns: interest, factor
    (on the table's rates), lapse_factor, expense_factor, and method (gross or net). What it leaves out
    is as the test expects.

    Output "summary" gives npv, irr, margin, payback, strain and, with a target, premium_for_target.
    "years" and "months" give every cash flow, the Signature, and the Profit of a policy in force.
    "policies" gives each policy's measures, and "values" the present values of its cash flows.
    "rate_card" gives one policy's premium for the target at each of ages and terms. "sensitivities"
    gives the changes in the NPV.

    Args:
        policies: A table with a row for each policy, headed product, age, amount, and others such as
            term and premium.
        mortality: The table for everyone, or for men if female_mortality is given. It may be select or
            projected.
        interest: The rate earned on reserves and cash: an effective annual rate, or a spot curve headed
            Term and Spot.
        lapses: The share of survivors that lapse in each policy year: a rate, or a table Policy year,
            lapse.
        reserves: Blank for none; a table Policy year, reserve, at the start of each year; or a basis
            such as "interest=2%; factor=120%".
        year: The calendar year in which the projection starts. Needed on a matrix of several years.
        output: "summary" (default), "years", "months", "policies", "values", "rate_card" or
            "sensitivities".
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        factor: Scales the rates of the tables, on top of each policy's own factor. Default 1.
        ages: For a rate card: whole ages, as cells or as text such as "20-69". By default the policy's
            own.
        terms: For a rate card: terms, or a deferred annuity's deferrals, as cells or as text such as
            "10 20 life".
        female_mortality: The table for women.
        reserving_mortality: The table of a reserving basis, if it is not mortality.
        female_reserving: The table of a reserving basis for women.

    Options:
        initial: The expense at issue, in money. Default: 0.
        initial_share: The expense as a share of the first year's premiums. Default: 0.
        acquisition: The expense at issue as a share of amount. Default: 0.
        renewal: The expense in money at each anniversary within the contract, while the life is alive.
            Default: 0.
        renewal_share: The expense as a share of the premiums after the first year. Default: 0.
        claim: The expense in money of a claim, or of a year's annuity payments. Default: 0.
        claim_share: The expense as a share of the benefits paid. Default: 0.
        inflation: The rate at which renewal and claim rise at each anniversary, and yearly each step.
            Default: 0.
        yearly: The expense in money a year, from issue, paid at the start of each step. Default: 0.
        premium_share: The expense as a share of every premium, the first too. Default: 0.
        hurdle: The rate at which profits are discounted; the earned rate if left out.
        target_margin: Find the premium at which the NPV is this share of the premiums' value.
        target_irr: Find the premium at which the NPV is nothing at this rate.
        step: The length of a step. Instalments need month. One of: year, month. Default: year.
        maturity: Money for each policy that reaches the end of its term, on top of its benefit.
            Default: 0.
        claims_paid: When a claim is paid, within the step of the death. One of: end, middle, start.
            Default: end.
        commission: Initial commission, as a share of the first year's premiums. Default: 0.
        renewal_commission: Commission as a share of the premiums after the first year. Default: 0.
        upfront: Pay all the initial commission at issue, not with each instalment.
        clawback: The years over which initial commission is earned. A lapse repays the rest. Default:
            0.
        reinsured: The share of each policy that is reinsured.
        treaty: risk_premium, if left out, cedes death claims; original_terms cedes premiums and all
            benefits. One of: risk_premium, original_terms.
        reinsurance_loading: What a risk premium adds to the expected claims ceded: 10% makes it 110% of
            them. Default: 0.
        reinsurance_commission: On original terms, the share of the ceded premiums that comes back.
            Default: 0.
        tax: The tax on profits. Losses are relieved at once. Default: 0.
        capital_reserve: The capital held, as a share of the reserve. Default: 0.
        capital_at_risk: The capital held, as a share of the sum at risk. Default: 0.
        capital_premium: The capital held, as a share of a year's premium. Default: 0.
        zeroise: Set each policy's negative reserves to nothing.
        reserves_of: What a table of reserves holds: money for one policy if left out, or shares of
            amount. One of: money, amount.
        stress_mortality: For sensitivities: the share of the rates. Default: 0.1.
        stress_lapses: For sensitivities: the share of the lapse rates. Default: 0.25.
        stress_expenses: For sensitivities: the share of the expenses. Default: 0.1.
        stress_interest: For sensitivities: the change in the earned rate. Default: 0.01.
        unisex: Test men and women on the one table, mortality.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: Lapse dates a year; one at the end of each step if left out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        ignore: Columns of policies that play no part in the value, such as name or notes.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =PROFIT_TEST(new_policy, textbook, 0.04, 0.05, "interest=3%; factor=110%", , , "initial=250; commission=80%; yearly=40; zeroise; hurdle=9%; target_margin=5%")
    """

def project_rates(
    fit: _Range,
    forecast: _Range | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    path: Literal['central', 'lower', 'upper'] | None = None,
    *,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    history: bool | None = None,
    level: SupportsFloat | None = None,
    drift_error: bool | None = None,
    population: str | None = None,
) -> ResultTable:
    """Projected central death rates: an mx matrix of future years, for any fitted model.

    Central rates are the rates at the mean of the indices. Cohorts born after the last one estimated
    follow option cohort_model. A lower kt means lighter mortality wherever bx is positive. Rates stop
    at 40, which stands for q = 1. Lee-Carter's projections made men's annuities too cheap on real
    history; ENSEMBLE_FIT's came closer.

    Args:
        fit: A parameter sheet, such as LC_FIT, MORT_FIT or MULTI_FIT returns.
        forecast: A number of years, or KT_FORECAST's table, or a typed Year and kt. By default, a
            random walk with drift until the youngest age is 120.
        jump_off: "fitted" (default) starts from the last year's fitted rates, and "actual" from its
            observed ones.
        path: "central" (default), or the "lower" or "upper" bound of kt, for one period index or an
            ensemble.

    Options:
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        history: Put the fitted years before the future ones.
        level: The probability between the lower and upper paths; 0.95 if left out.
        drift_error: Whether those paths include the error of the drift; they do if left out. One of:
            TRUE, FALSE.
        population: Which population of a sheet that has several.

    In a sheet: =PROJECT_RATES(fit)
    """

def pspline_fit(
    data: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    lambda_age: SupportsFloat | None = None,
    lambda_year: SupportsFloat | None = None,
    criterion: Literal['bic', 'aic', 'gcv'] | None = None,
    order: _Range | None = None,
    degree: SupportsIndex | None = None,
    age_intervals: SupportsIndex | None = None,
    year_intervals: SupportsIndex | None = None,
    exclude: _Range | None = None,
    overdispersion: bool | None = None,
    horizon: SupportsIndex | None = None,
    output: Literal['fit', 'rates', 'se', 'lower', 'upper'] | None = None,
    level: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> Any:
    """Smooths log death rates over age and year with P-splines, and gives a parameter sheet that holds its
    forecast.

    With one year, or one age, the smooth has one dimension. Deaths are Poisson; without exposures, log
    rates are Gaussian. The forecast treats future years as missing data. FITTED_RATES and PROJECT_RATES
    read the sheet.

    Args:
        data: Death rates by age and year, or deaths if exposures are given.
        exposures: Person-years by age and year.
        ages: The ages to fit, such as "55 to 89". All if left out.
        years: The years to fit, such as "1980 to 2012". All if left out.

    Options:
        lambda_age: The weight of the penalty along age; chosen by the criterion if left out.
        lambda_year: The weight of the penalty along year; chosen likewise if left out.
        criterion: What the chosen lambdas minimise: bic (default), aic or gcv. One of: bic, aic, gcv.
        order: The penalty's order, or one for age and one for year. 1, 2 and 3 forecast a level, a line
            and a curve. Default: 2.
        degree: The degree of the B-splines. Default: 3.
        age_intervals: Intervals between knots in age; by default one for each 5 ages or 2 groups, up to
            30.
        year_intervals: Intervals between knots in year; by default likewise.
        exclude: Years given no weight, such as 2020-2021.
        overdispersion: Estimate the dispersion, which smooths more and widens standard errors.
        horizon: Years to forecast; by default until the youngest age is 120 in a fit, and none in a
            matrix.
        output: The parameter sheet, or a matrix: the rates, the se of their logs, or a bound of the
            rates. One of: fit, rates, se, lower, upper. Default: fit.
        level: The two-sided level of the lower and upper bounds; 0.95 if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =PSPLINE_FIT(deaths, exposures, "60 to 89")
    """

@overload
def pure_endowment(
    mortality: _Range,
    age: _One,
    interest: _One,
    term: _One,
    year: _One | None = None,
    *,
    factor: _One | None = None,
    duration: _One | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The value of 1 paid at the end of the term if the life is then alive: nEx.

    By default a matrix is read along the cohort and deaths are uniform between birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years until the payment.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since issue. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        moment: 2 gives the mean of the squared present value; the variance is that less the square of
            the price. Default: 1.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =PURE_ENDOWMENT(textbook, 40, 0.05, 20)
    """

@overload
def pure_endowment(
    mortality: _Range,
    age: _Many,
    interest: _Many,
    term: _Many,
    year: _Many | None = None,
    *,
    factor: _Many | None = None,
    duration: _Many | None = None,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    moment: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def q_forward(
    fit: _Range,
    age: SupportsIndex,
    interest: _One,
    term: _One,
    price_of_risk: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    strike: SupportsFloat | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
) -> ResultStatistics:
    """A forward that exchanges a fixed death rate for the q of one age in one future year: forward_rate
    and value.

    forward_rate is the risk-adjusted mean of q, and risk_premium is the real-world mean less that.
    value is what strike - q, received at the end of the term, is worth now for a notional of 1. The
    remaining rows describe q in the real world. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The age whose q settles the contract, in the last year of the term.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The whole years until it settles: 1 is the end of the first future year.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it. A positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        strike: The fixed q of the contract; the best estimate if left out.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.

    In a sheet: =Q_FORWARD(fit, 65, 0.04, 10, 0.2, 2000)
    """

def rate_sensitivity(
    mortality: _Range,
    age: SupportsFloat,
    interest: _One,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _One | None = None,
    year: SupportsIndex | None = None,
    deferral: _One | None = None,
    frequency: _One | None = None,
    amount: _One | None = None,
    *,
    factor: SupportsFloat | None = None,
    duration: SupportsFloat | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> ResultStatistics:
    """How a price moves with interest: Statistic, Value, with value, macaulay_duration, modified_duration,
    convexity and pv01.

    The move is a parallel shift of the effective annual rate, or of every spot rate. pv01 is the fall
    in value for a rise of one basis point, to first order. By default a matrix is read along the cohort
    and deaths are uniform between birthdays.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or
            "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        deferral: The years before the benefit starts. Default 0.
        frequency: Periods a year, as in the function that product names. Default 1.
        amount: The sum assured, or the annuity a year. Default 1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: On a select table, the years since selection. Default 0.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =RATE_SENSITIVITY(textbook, 65, 0.05, "annuity_due")
    """

def rating_factors(
    experience: _Range,
    factors: _Range,
    standard: _Range | None = None,
    *,
    categorical: _Range | None = None,
    base: _One | None = None,
    level: SupportsFloat | None = None,
    output: Literal['factors', 'comparison', 'statistics'] | None = None,
    weight: Literal['lives', 'amounts'] | None = None,
    exposure: Literal['central', 'initial'] | None = None,
    dispersion: _One | None = None,
    year: SupportsIndex | None = None,
    band: SupportsIndex | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> Any:
    """Multipliers of mortality for each factor, the others being equal, from a Poisson model: Factor,
    Level, estimate, se, multiplier, lower, upper.

    The row Base is the multiple of the standard for a life at every base level; with no standard it is
    that life's rate. A column of words is a category, and a column of numbers has a slope.
    POLICY_FACTORS turns the result into each policy's factor.

    Args:
        experience: Cells with deaths, exposure and the factors' columns, as EXPOSED_TO_RISK gives them.
        factors: The columns to rate by, such as "sex smoker age". "sex*smoker" adds their interaction.
        standard: A matrix of mx or qx, a table, or a select table. Blank models the rates themselves.

    Options:
        categorical: Columns of numbers that get a multiplier for each value, not a slope.
        base: Where multipliers are 1, such as sex:F age:70. Otherwise the first level, or a number's
            mean at death.
        level: The confidence of the bounds. Default: 0.95.
        output: comparison tests each term as it is added; statistics describes the fit. One of:
            factors, comparison, statistics. Default: factors.
        weight: Count each life as one, or by its amount. One of: lives, amounts. Default: lives.
        exposure: central is person-years, and meets mx; initial meets qx. One of: central, initial.
            Default: central.
        dispersion: The variance of deaths over their mean, or estimate for Pearson's figure. Default:
            1.
        year: The one year of a matrix to use as the standard; each row's Year if left out.
        band: Make age a category, in groups of this many years; a slope if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =RATING_FACTORS(study_cells, "size", rates)
    """

def reserves(
    mortality: _Range,
    age: SupportsFloat,
    interest: _One,
    product: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'],
    term: _One | None = None,
    year: SupportsIndex | None = None,
    amount: _One | None = None,
    premium_term: _One | None = None,
    premium_frequency: _One | None = None,
    *,
    deferral: _One | None = None,
    benefit_frequency: _One | None = None,
    factor: SupportsFloat | None = None,
    duration: SupportsFloat | None = None,
    lapses: _Range | None = None,
    surrender: _Range | None = None,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    cause: str | None = None,
    lapse_frequency: _One | None = None,
    surrender_of: Literal['amount', 'premiums', 'money'] | None = None,
    initial: _One | None = None,
    initial_share: _One | None = None,
    acquisition: _One | None = None,
    renewal: _One | None = None,
    renewal_share: _One | None = None,
    claim: _One | None = None,
    claim_share: _One | None = None,
    inflation: SupportsFloat | None = None,
    premium: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> ResultTable:
    """The prospective reserve at each anniversary, if the policy is then in force: Duration, Age,
    Benefits, Expenses, Premiums, Reserve.

    It is the net premium reserve, or the gross premium reserve with the expense options of
    GROSS_PREMIUM. It stands just before the premium, annuity-due or maturity of that date, and just
    after a payment in arrears. A spot curve discounts by the forward rates that it implies. By default
    a matrix is read along the cohort.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age at issue, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        product: "life_insurance", "endowment_insurance", "pure_endowment", "annuity_due" or
            "annuity_immediate".
        term: The years of cover or payment, from the end of the deferral. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        amount: The sum assured, or the annuity a year. Default 1.
        premium_term: The years of premiums, or 0 for a single premium. By default an annuity's
            deferral, or the whole of any other contract.
        premium_frequency: Instalments a year, or "continuous". Default 1.
        deferral: The years before the benefit starts. Default 0.
        benefit_frequency: The frequency of the benefit, as in the function that product names. Default
            1.
        factor: Scales the table's rates, for stresses: 0.8 is 20% lighter. Default 1.
        duration: The years since issue, for a select table or for lapses. Default 0.
        lapses: The share of survivors that lapse at the end of each policy year: a rate, or a table
            Policy year, lapse.
        surrender: What a lapse is paid, as a share of amount: a number, or a table Policy year,
            surrender.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        cause: On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or
            death+accident, or all. It is needed if a cause is a lapse or the like.
        lapse_frequency: 12 for lapses at the end of each month; at the end of each policy year if left
            out.
        surrender_of: What surrender holds: shares of amount if left out, shares of the premiums paid,
            or money. One of: amount, premiums, money.
        initial: The expense at issue, in money. Default: 0.
        initial_share: The expense as a share of the first year's premiums. Default: 0.
        acquisition: The expense at issue as a share of amount. Default: 0.
        renewal: The expense in money at each anniversary within the contract, while the life is alive.
            Default: 0.
        renewal_share: The expense as a share of the premiums after the first year. Default: 0.
        claim: The expense in money of a claim, or of a year's annuity payments. Default: 0.
        claim_share: The expense as a share of the benefits paid. Default: 0.
        inflation: The rate at which renewal and claim rise at each anniversary. Default: 0.
        premium: The yearly premium charged; by the equivalence principle if left out.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =RESERVES(textbook, 40, 0.05, "endowment_insurance", 20, , 100000)
    """

def simulate_fan(
    fit: _Range,
    quantity: Literal['kt', 'mx', 'qx', 'life_expectancy', 'survival', 'annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'] | None = None,
    age: SupportsFloat | None = None,
    horizon: SupportsIndex | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    interest: _One | None = None,
    term: _One | None = None,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    frequency: _One | None = None,
    deferral: _One | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    curtate: bool | None = None,
    percentiles: _Range | None = None,
    errors: bool | None = None,
    index: SupportsIndex | None = None,
    population: str | None = None,
) -> ResultTable:
    """Percentiles by future year of kt, a death rate, a life expectancy or a price: the table behind a fan
    chart.

    The columns are Year, best_estimate, mean, sd, mean_se and the percentiles. The paths are those of
    SIMULATE_VALUE with the same seed: by default random walks with process and drift error, closed by
    Kannisto where needed.

    Args:
        fit: A parameter sheet, with its header row.
        quantity: kt (default), mx, qx, life_expectancy (period, unless option basis is cohort), or
            another quantity of SIMULATE_VALUE.
        age: The age in each year. Not for kt. Within an age group, mx and qx are those of the single
            year of age.
        horizon: The number of future years. Default 50.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        interest: For a price: an effective annual rate, or a spot curve headed Term and Spot.
        term: The years of a contract, of survival or of a life expectancy. Blank or "life" is for life.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        frequency: Payments a year, or "continuous". Default: 1.
        deferral: The years before the contract starts. Default: 0.
        basis: cohort or period; as in the function named, period for life_expectancy and otherwise
            cohort. One of: period, cohort.
        fractional: What happens between birthdays, as in ANNUITY_DUE. One of: udd, constant-force,
            woolhouse. Default: udd.
        factor: Scales the rates: 0.8 is 20% lighter. Default: 1.
        curtate: For life_expectancy: count whole years only.
        percentiles: The percentiles to give, each between 0 and 100. Default: 0.5 2.5 5 50 95 97.5
            99.5.
        errors: Add the Monte Carlo errors of sd and of each percentile.
        index: For kt: which period index, where the model has several. Default: 1.
        population: Which population of a sheet that has several.

    In a sheet: =SIMULATE_FAN(fit, "kt", , 20, 2000)
    """

def simulate_portfolio(
    fit: _Range,
    policies: _Range,
    interest: _One,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    female: str | None = None,
    unisex: bool | None = None,
    exact_lives: _One | None = None,
    population: str | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    ignore: _Range | None = None,
) -> ResultTable:
    """The distribution of a portfolio's value, split into the risk of the trend and the chance of
    individual deaths.

    The columns are Statistic, Total, Trend and Individual. Trend is the expected value on each path,
    which no number of lives reduces. Individual is the best estimate plus the effect of who dies when.
    Total has both, and variance_share gives their shares. Each row is its own life, and deaths are
    uniform between birthdays.

    Args:
        fit: A parameter sheet, with its header row.
        policies: A table of policies as for PORTFOLIO_VALUE, with ages at the start of the first future
            year.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        female: The population of a joint fit that women follow; men follow option population.
        unisex: Let men and women follow the one population.
        exact_lives: How many of the largest lives die one by one; the sum of the others is drawn from
            its moments. Default: 500.
        population: Which population of a sheet that has several.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        ignore: Columns of policies that play no part in the value, such as name or notes.

    In a sheet: =SIMULATE_PORTFOLIO(fit, pensioners, 0.03, 1000)
    """

def simulate_value(
    fit: _Range,
    quantity: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment', 'life_expectancy', 'survival'],
    age: SupportsFloat,
    interest: _One | None = None,
    term: _One | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    frequency: _One | None = None,
    deferral: _One | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    curtate: bool | None = None,
    percentiles: _Range | None = None,
    output: Literal['summary', 'paths', 'histogram'] | None = None,
    bins: _One | None = None,
    population: str | None = None,
) -> Any:
    """The distribution of a price or a life expectancy over simulated futures: best_estimate, mean, sd and
    percentiles.

    best_estimate is the value on the central projection. By default the life is valued in the first
    future year, the indices are random walks with process and drift error, and each path is closed by
    Kannisto as CLOSE_TABLE would. Percentiles are Harrell-Davis estimates, and each row ending in _se
    is a Monte Carlo standard error.

    On real history, Lee-Carter's intervals were far too narrow for men; ENSEMBLE_FIT's have held.

    Args:
        fit: A parameter sheet, with its header row.
        quantity: annuity_due, annuity_immediate, life_insurance, endowment_insurance, pure_endowment,
            survival or life_expectancy (on the period basis, unless option basis is cohort).
        age: The age at the start of the first future year.
        interest: For a price: an effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract, or of survival. Blank or "life" is for life.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        frequency: Payments a year, or "continuous". Default: 1.
        deferral: The years before the contract starts. Default: 0.
        basis: cohort or period; as in the function named, period for life_expectancy and otherwise
            cohort. One of: period, cohort.
        fractional: What happens between birthdays, as in ANNUITY_DUE. One of: udd, constant-force,
            woolhouse. Default: udd.
        factor: Scales the rates: 0.8 is 20% lighter. Default: 1.
        curtate: For life_expectancy: count whole years only.
        percentiles: The percentiles to give, each between 0 and 100. Default: 0.5 2.5 5 50 95 97.5
            99.5.
        output: summary; paths, a row for each; or histogram, with Value, From, To, Share and
            Cumulative. One of: summary, paths, histogram. Default: summary.
        bins: The number of bars of a histogram. Default: 40.
        population: Which population of a sheet that has several.

    In a sheet: =SIMULATE_VALUE(fit, "annuity_due", 65, 0.03, , 2000)
    """

def stack_populations(
    *more: _Range,
) -> ResultTable:
    """The matrices of 2 to 20 populations as one range for MULTI_FIT: a Population column, then ages and
    years.

    Stack deaths with deaths, and exposures with exposures under the same names. A year that one lacks
    is blank.

    Args:
        name1: The population's name, such as "men".
        matrix1: Its rates, deaths or exposures by age and year, with their labels.
        name2: The population's name, such as "men".
        matrix2: Its rates, deaths or exposures by age and year, with their labels.

    In a sheet: =STACK_POPULATIONS("men", deaths, "women", women_deaths)
    """

def standardised_rate(
    data: _Range,
    standard: _Range,
    exposures: _Range | None = None,
    ages: _Range | None = None,
    years: _Range | None = None,
    *,
    unit: _One | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Each year's directly standardised death rate per 100,000: Year, standardised_rate.

    The standard's weights are scaled to sum to 1 over the ages used. Ages finer than its groups are
    pooled by their exposures, or without those by the person-years of their own life table. A year with
    a missing rate is blank.

    Args:
        data: Central death rates, or deaths beside exposures.
        standard: A table of Age and people or weights; "esp2013", "esp1976" (European), "who", "segi"
            (world) or "us2000"; or a year, to use its exposures.
        exposures: Person-years by age and year.
        ages: The ages to include, such as "0 to 64"; all if left out.
        years: The years to show, such as "1990 to 2019"; all if left out.

    Options:
        unit: The result is per so many lives. Default: 100000.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =STANDARDISED_RATE(deaths, "esp2013", exposures)
    """

def standard_shocks(
    mortality: _Range,
    age: SupportsFloat,
    interest: _One,
    term: _One | None = None,
    year: SupportsIndex | None = None,
    *,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    interpolation: Literal['log-linear', 'log_linear', 'linear'] | None = None,
    extrapolation: Literal['forward', 'spot', 'none'] | None = None,
    any_rate: bool | None = None,
    benefit: Literal['level', 'increasing', 'decreasing'] | None = None,
    growth: SupportsFloat | None = None,
    step: Literal['year', 'payment'] | None = None,
    guarantee: _One | None = None,
    frequency: _One | None = None,
    deferral: _One | None = None,
    quantity: Literal['annuity_due', 'annuity_immediate', 'life_insurance', 'endowment_insurance', 'pure_endowment'] | None = None,
    longevity_shock: SupportsFloat | None = None,
    mortality_shock: SupportsFloat | None = None,
    catastrophe_shock: SupportsFloat | None = None,
    stress: Literal['table', 'qx'] | None = None,
    duration: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
) -> ResultTable:
    """A contract's value under the Solvency II stresses: longevity -20%, mortality +15%, catastrophe +0.15
    points.

    The columns are Shock, Value, Change and Capital, which is the rise as a share of the base value, or
    0 for a fall. The row combined joins the three by the standard formula's correlations. The contract
    is by default a yearly annuity-due, and a matrix is read along the cohort.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        term: The years of the contract. Blank or "life" is for life.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        interpolation: Between the terms of a spot curve: log-linear in discount factors (constant
            forward rates) if left out, or linear in spot rates. One of: log-linear, linear.
        extrapolation: Beyond a spot curve: its last forward rate goes on if left out, or its last spot
            rate; none refuses. One of: forward, spot, none.
        any_rate: Allow interest or growth beyond 25% either way.
        benefit: increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, .... One of: level,
            increasing, decreasing. Default: level.
        growth: The yearly rate at which the benefit escalates, from the end of the deferral. Default:
            0.
        step: Whether a benefit that changes does so each year or at each payment. One of: year,
            payment. Default: year.
        guarantee: The years for which an annuity is certain, from the end of the deferral if the life
            is then alive. Default: 0.
        frequency: Payments a year, or "continuous". Default: 1.
        deferral: The years before the contract starts. Default: 0.
        quantity: The contract that is valued. One of: annuity_due, annuity_immediate, life_insurance,
            endowment_insurance, pure_endowment. Default: annuity_due.
        longevity_shock: The permanent fall in the rates. Default: -0.2.
        mortality_shock: The permanent rise in the rates. Default: 0.15.
        catastrophe_shock: What is added to q for the next twelve months. Default: 0.0015.
        stress: table scales the rates as given, mx or qx, as ANNUITY_DUE's factor does; qx always
            scales q. One of: table, qx. Default: table.
        duration: On a select table, the years since issue. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.

    In a sheet: =STANDARD_SHOCKS(textbook, 65, 0.05)
    """

def sum_causes(
    *more: _Range,
) -> ResultTable:
    """All-cause death rates: the sum of each cause's rates, as fitted by LC_FIT and projected by
    PROJECT_RATES.

    In the long run the sum lies above a forecast of all causes together, as the slowest-falling cause
    takes over.

    Args:
        rates1: One cause's mx matrix. Every cause must have the same ages and years.
        rates2: One cause's mx matrix. Every cause must have the same ages and years.

    In a sheet: =SUM_CAUSES(rates, rates)
    """

@overload
def survival(
    mortality: _Range,
    age: _One,
    t: _One,
    year: _One | None = None,
    *,
    valuation_date: _One | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    duration: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> float:
    """The probability that a life survives t more years: tpx.

    As in prices, a matrix is read along the cohort and deaths are uniform between birthdays, unless
    options say not.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        age: The age now, which may be fractional.
        t: The years to survive, which may be fractional.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        valuation_date: In place of year: the day on which the life has this exact age. Rates then
            change at New Year.

    Options:
        born: The year of birth, in place of year: the life has its age in born + age.
        method: How deaths fall within each interval. standard is, for mx, a constant force at single
            ages and Greville in groups, and for qx or lx uniform deaths. One of: standard, hmd,
            classical, greville, fergany, chiang. Default: standard.
        sex: Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two. One of: male,
            female, total. Default: total.
        a0: The fraction of the first year lived by infants who die; by rule if left out.
        fractions: For method chiang, the share of each interval lived by those who die in it, from the
            table's first row; if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for
            the rest.
        last_age: End the table at this age, with q = 1 there.
        basis: On a matrix: cohort, if left out, follows the life along the diagonal; period reads one
            year's rates. One of: period, cohort.
        fractional: Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two
            terms, (m - 1) / 2m, which suits annuities but is coarse for insurance at young ages.
            Default: udd. With a valuation date it is constant-force. One of: udd, constant-force,
            woolhouse.
        factor: Scales the table's rates: 0.8 is 20% lighter. Default: 1.
        duration: On a select table, the years since issue. Default: 0.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.
        select: The age by which a select table's rows go; if left out, its headers must show it. One
            of: issue, attained.
        date_system: 1904 if the workbook is set to the 1904 date system. One of: 1900, 1904. Default:
            1900.
        date_order: How to read text such as 03/04/1950, where the column does not settle it. One of:
            dmy, mdy.

    In a sheet: =SURVIVAL(textbook, 65, 10)
    """

@overload
def survival(
    mortality: _Range,
    age: _Many,
    t: _Many,
    year: _Many | None = None,
    *,
    valuation_date: _Many | None = None,
    born: SupportsIndex | None = None,
    method: Literal['standard', 'hmd', 'classical', 'greville', 'fergany', 'chiang'] | None = None,
    sex: Literal['male', 'female', 'total'] | None = None,
    a0: SupportsFloat | None = None,
    fractions: _Range | None = None,
    last_age: SupportsIndex | None = None,
    basis: Literal['period', 'cohort'] | None = None,
    fractional: Literal['udd', 'constant-force', 'constant_force', 'woolhouse'] | None = None,
    factor: SupportsFloat | None = None,
    duration: SupportsFloat | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
    select: Literal['issue', 'attained'] | None = None,
    date_system: Literal['1900', '1904'] | None = None,
    date_order: Literal['dmy', 'mdy'] | None = None,
) -> Any: ...

def survivor_index(
    fit: _Range,
    age: SupportsIndex,
    term: _One | None = None,
    price_of_risk: _Range | None = None,
    paths: _One | None = None,
    seed: _One | None = None,
    *,
    deaths: _Range | None = None,
    exposures: _Range | None = None,
    fit_ages: _Range | None = None,
    from_age: SupportsIndex | None = None,
    risk: _Range | None = None,
    jump_probability: SupportsFloat | None = None,
    jump_size: SupportsFloat | None = None,
    jump_sd: SupportsFloat | None = None,
    jump_persistence: SupportsFloat | None = None,
    interventions: _Range | None = None,
    variance: Literal['ml', 'unbiased'] | None = None,
    kt_model: _Range | None = None,
    cohort_model: Literal['rwd', 'auto', 'state-space', 'state_space', 'ARIMA(0,1,1)+drift', 'arima(0,1,1)+drift', 'ARIMA(1,1,0)+drift', 'arima(1,1,0)+drift', 'ARIMA(0,2,2)', 'arima(0,2,2)'] | None = None,
    jump_off: Literal['fitted', 'actual'] | None = None,
    refits: _One | None = None,
    bootstrap: Literal['poisson', 'parametric', 'residual'] | None = None,
    year: SupportsIndex | None = None,
    drift_price: _Range | None = None,
    jump_price: SupportsFloat | None = None,
    percentiles: _Range | None = None,
    errors: bool | None = None,
    population: str | None = None,
) -> ResultTable:
    """The share of a cohort still alive after t years, S(t), with its mean and percentiles over simulated
    futures.

    The columns are t, Year, Age, best_estimate, mean, sd, mean_se and the percentiles, from S(0) = 1 at
    the start of the first future year. By default the futures have process and drift error.

    Args:
        fit: A parameter sheet, with its header row.
        age: The cohort's age at the start of the first future year.
        term: The years to follow it. Blank or "life" is to age 120.
        price_of_risk: The market price of risk of each period index in turn, as MARKET_PRICE_OF_RISK
            gives it. A positive one means lighter mortality. Default 0.
        paths: The number of futures, up to 1,000,000. Default 10,000.
        seed: A whole number that fixes the random draws. Default 1.
        deaths: For the risk "parameters" only: the deaths that the fit was made from.
        exposures: For the risk "parameters" only: the exposures that the fit was made from.

    Options:
        fit_ages: The ages that guide the closure; if left out, 80 to the last single age, and at least
            the last ten.
        from_age: The first age that the closure replaces; the next after fit_ages if left out.
        risk: Every source to simulate, with spaces between: process; drift; trend (both); covariance
            (drift and covariance, normal-inverse-Wishart); parameters (bootstrap); jumps. One of:
            process, drift, trend, covariance, parameters, jumps. Default: trend.
        jump_probability: With jumps: the chance of one in each year. Default: 0.04.
        jump_size: With jumps: the mean rise in every rate, as a fraction of it. Default: 0.15.
        jump_sd: With jumps: the standard deviation of that rise, which is lognormal. Default: 0.1.
        jump_persistence: With jumps: the share carried into each next year; 0 is one bad year, 1 is for
            ever. Default: 0.
        interventions: Shock years, such as 1918 2020-2021. Each gets a dummy, so it moves neither the
            trend nor the interval.
        variance: The divisor of the shocks' variance; unbiased for rwd and the cohort index, and
            otherwise ml. One of: ml, unbiased.
        kt_model: The model of the period indices, as in KT_FORECAST; rwd if left out. "/" separates one
            for each index. One of: rwd, auto, state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift,
            ARIMA(0,2,2).
        cohort_model: The model of the cohort index; ARIMA(1,1,0)+drift if left out. One of: rwd, auto,
            state-space, ARIMA(0,1,1)+drift, ARIMA(1,1,0)+drift, ARIMA(0,2,2).
        jump_off: Start from the last year's fitted rates, or from its actual ones. One of: fitted,
            actual. Default: fitted.
        refits: With the risk parameters: the number of refits among which the paths are shared.
            Default: 200.
        bootstrap: With the risk parameters: how deaths are resampled. One of: poisson, parametric,
            residual. Default: poisson.
        year: The calendar year in which the life has its age; the first future year if left out.
        drift_price: The market price of the error in each period index's drift; 0 if left out.
        jump_price: The market price of jump risk: it is added to the normal quantile of the chance of a
            jump. Default: 0.
        percentiles: The percentiles to give, each between 0 and 100. Default: 0.5 2.5 5 50 95 97.5
            99.5.
        errors: Add the Monte Carlo errors of sd and of each percentile.
        population: Which population of a sheet that has several.

    In a sheet: =SURVIVOR_INDEX(fit, 65, 25, , 2000)
    """

def ungroup_ages(
    data: _Range,
    exposures: _Range | None = None,
    *,
    lambda_: SupportsFloat | None = None,
    criterion: Literal['bic', 'aic'] | None = None,
    last_age: SupportsIndex | None = None,
    exact: bool | None = None,
    summary: bool | None = None,
    series: str | None = None,
    measure: Literal['mx', 'qx', 'lx', 'deaths', 'exposure', 'population', 'births', 'ex', 'improvement', 'residual', 'value'] | None = None,
    per: _One | None = None,
) -> ResultTable:
    """Spreads counts in age groups smoothly over single ages, by the penalised composite link model.

    Each year is fitted alone, and keeps its total. A year with a missing group is blank. With exposures
    the result is mx.

    Args:
        data: Deaths or a population in age groups, as a matrix or a table by age; or mx beside
            exposures.
        exposures: Person-years, in the same groups or at single ages, to get rates.

    Options:
        lambda_: The smoothing, as in R's ungroup; chosen for each year if left out.
        criterion: What chooses lambda, from 0.1 to 1e10 by tens; bic if left out. One of: bic, aic.
        last_age: The age to which an open group is spread; 110 if left out.
        exact: Rescale within each group, so that its ages add up to its count exactly.
        summary: Give each year's lambda, deviance, effective dimension, aic and bic instead.
        series: Which one to read where a range holds several, such as Male; if left out, it must hold
            just one.
        measure: What the range holds, such as mx or qx, where its labels do not say. One of: mx, qx,
            lx, deaths, exposure, population, births, ex, improvement, residual, value.
        per: 1000 or 100000 if the rates given are per so many lives; fractions if left out.

    In a sheet: =UNGROUP_AGES(grouped_deaths)
    """

def xlmort_error(
    cell: _Range,
) -> str:
    """Why an xlmort function gave #VALUE! in a cell, and the cure. Empty if the cell has no error.

    Args:
        cell: The cell with the error. In a range, the first error is explained.

    In a sheet: =XLMORT_ERROR(textbook)
    """

def xlmort_help(
    function: str | None = None,
) -> ResultTable:
    """The list of functions, or one function's arguments, options and example.

    Args:
        function: The name of a function. Leave it out for the list.

    In a sheet: =XLMORT_HELP("LIFE_EXPECTANCY")
    """

def xlmort_version(
) -> str:
    """The version of xlmort that is calculating.

    In a sheet: =XLMORT_VERSION()
    """

def xlmort_warnings(
    cell: _Range,
) -> str:
    """The warnings of the xlmort formula in a cell, one to a line. Empty if it has none.

    A warning is for a result that is right for what was asked, but probably not what was meant. In
    Python it is a `ModelWarning`.

    Args:
        cell: The cell with the formula. In a range, every formula's warnings are given, each once.

    In a sheet: =XLMORT_WARNINGS(textbook)
    """
