"""The value of a pension scheme's members, its sensitivities, and the analysis of a change in it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated, Any

import pandas as pd

from xlmort.core.calendar_days import new_year
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.pensions.basis import (
    InflationCurves,
    PensionOptions,
    ValuationDay,
    complete_values,
    named_tables,
    valuation_of,
)
from xlmort.functions.layouts.pensions.members import MemberDateOptions, Members
from xlmort.functions.layouts.pensions.results import MemberValues, payment_table, term_rows, total_rows, yearly_table
from xlmort.functions.layouts.pricing.causes import DeathsAlone
from xlmort.functions.layouts.pricing.interest import Interest
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option, options_of, read_options
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.pricing.pensions.changes import SensitivitySizes, rebased, shifted_bases

MEMBERS = ExampleRange(
    "members",
    "Four made-up members of a pension scheme",
    lambda: [
        ["id", "sex", "born", "pension", "retirement_age", "increase", "revaluation", "spouse_share", "spouse_born"],
        ["P1", "M", "1954-03-17", 12000, "", "index 0% 5%", "", 0.5, "1957-11-02"],
        ["P2", "F", "1949-08-30", 7400, "", 0.03, "", "", ""],
        ["D1", "M", "1968-12-05", 5200, 65, "index 0% 2.5%", "index 0% 5%", 0.5, ""],
        ["D2", "F", "1966-06-21", 3100, 65, 0, 0.025, 0.5, "1964-02-29"],
    ],
)
SCHEME_EXAMPLE = {
    "members": MEMBERS,
    "valuation_date": "2026-12-31",
    "mortality": TEXTBOOK,
    "female_mortality": TEXTBOOK,
    "interest": 0.045,
    "inflation": 0.03,
}


class PensionOutput(StrEnum):
    MEMBERS = "members"
    TOTALS = "totals"
    CASH_FLOWS = "cash_flows"
    YEARS = "years"


@dataclass(frozen=True)
class PensionSensitivityOptions(PensionOptions):
    interest_shift: float = option(SensitivitySizes.interest, "The move in every spot rate of interest.")
    inflation_shift: float = option(SensitivitySizes.inflation, "The move in every spot rate of inflation.")
    mortality_shift: float = option(SensitivitySizes.mortality, "The move in the rates, as a share of them.")
    improvement_shift: float = option(SensitivitySizes.improvement, "The move in each later year's improvement.")


@dataclass(frozen=True)
class MemberTermOptions(MemberDateOptions, PensionOptions):
    pass


@dataclass(frozen=True)
class ChangeOptions(PensionOptions):
    base_year: int | None = option(
        None, "The year whose rates are the base table; that of the valuation date if left out."
    )


@worksheet(Category.PRICING, example=SCHEME_EXAMPLE, slow=True)
def PENSION_VALUE(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    inflation: InflationCurves | None = None,
    output: PensionOutput = PensionOutput.MEMBERS,
    options: PensionOptions = PensionOptions(),
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
) -> MemberValues | pd.DataFrame | Rows:
    """The value of pensioners, deferred members and dependants on real dates: by member, in total, or as cash flows.

    members needs the columns sex, born and pension (a year, at the valuation date). It may have id, status, tranche,
    starts or retirement_age, ends, increase, revaluation, spouse_share, deferment_share, spouse_born, spouse_sex,
    married, age_gap, guarantee_end or guarantee, factor and spouse_factor, under these or the usual other names.
    Tranches are rows with one id, or pairs of columns such as pension_2 and increase_2.

    increase and revaluation are a rate, or an index with a floor and a cap, such as "index 0% 5%" or "RPI(0,5)"; blank
    is none. The floor and the cap are applied to the expected rate, so they have no option value. A pension rises on
    the first of increase_month: by revaluation up to its start, and by increase after it.

    Pensions are paid monthly in advance on the first of the month, from the first such day on or after both the
    valuation date and the start. A spouse is of the other sex, and is paid from the first payment day after the
    member's death, in deferment too. A life meets the rate of its age last birthday in the current calendar year, at a
    constant force. Value is Own, Spouse and any expenses.

    A row that cannot be valued is an error with its reason beside it, and the other outputs are then refused.

    Args:
        members: A table with a row for each member or tranche, headed id, sex, born, pension and others.
        valuation_date: The date of the valuation. A payment due on that day is included.
        mortality: The table for men: a matrix of mx or qx, or a table by age.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index, such as RPI and CPI.
        output: "members" (default) gives Member, Value, Own, Spouse, Note; "totals" gives Statistic, Value;
            "cash_flows" gives a row for each payment day; "years" a row for each calendar year.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default: mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default: female_mortality.
    """
    tables = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    valuation = valuation_of(members, options.basis(valuation_date, tables, interest, inflation))
    valuation = replace(valuation, keeps_payments=output is not PensionOutput.MEMBERS)
    if output is PensionOutput.MEMBERS and len(valuation.values.faults) < len(members.places):
        return MemberValues(members, valuation.values)
    complete_values(members, valuation)
    if output is PensionOutput.TOTALS:
        return total_rows(members, valuation)
    payments = payment_table(valuation)
    return payments if output is PensionOutput.CASH_FLOWS else yearly_table(payments)


@worksheet(Category.PRICING, example={"members": MEMBERS, "valuation_date": "2026-12-31", "row": 3})
def MEMBER_TERMS(
    members: Members,
    valuation_date: ValuationDay,
    row: int,
    tranche: int = 1,
    options: MemberTermOptions = MemberTermOptions(),
) -> Rows:
    """One row of a member list as PENSION_VALUE understands it: dates, increases and the spouse, as Item and Value.

    Dates are serial numbers. An increase is its rate plus any index, between its floor and its cap. Where the row has
    no facts about the spouse, those of the options married and age_gap are filled in.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        row: Which row, counting the first under the header as 1, and no blank one.
        tranche: Which of the row's pensions, if it has several side by side. Default 1.
    """
    if not 1 <= row <= len(members.places):
        raise InputError(f"row is {row:,}. Give 1 to {len(members.places):,}, the rows under the header of members.")
    options.check()
    scheme = members.scheme(valuation_date)
    if row - 1 in scheme.faults:
        raise InputError(f"{members.describe(row - 1)}: {scheme.faults[row - 1]}")
    tranches = scheme.tranches.take(scheme.tranches.row == row - 1)
    if not 1 <= tranche <= len(tranches):
        raise InputError(
            f"tranche is {tranche:,}, but {members.describe(row - 1)} has {len(tranches)}. Give one of those."
        )
    filled = tranches.filled(options.married, options.age_gap, options.death_in_deferment)
    return term_rows(members, filled, tranche - 1, options.date_system)


@worksheet(Category.PRICING, example=SCHEME_EXAMPLE, slow=True)
def PENSION_SENSITIVITIES(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    inflation: InflationCurves | None = None,
    options: PensionSensitivityOptions = PensionSensitivityOptions(),
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
) -> Rows:
    """A scheme's value with interest, inflation, mortality and its improvement each moved down and up.

    The columns are Assumption, Shift, Value, Change and Share, which is the change over the base value. Each row is a
    full valuation as by PENSION_VALUE, so floors and caps act on the shifted inflation.

    Args:
        members: A member list, as for PENSION_VALUE.
        valuation_date: The date of the valuation.
        mortality: The table for men.
        female_mortality: The table for women.
        interest: An effective annual rate, or a spot curve headed Term and Spot.
        inflation: A rate, a spot curve headed Term and Spot, or Term and a column for each index.
        widower_mortality: The table for male dependants, and for husbands once widowed. Default: mortality.
        widow_mortality: The table for female dependants, and for wives once widowed. Default: female_mortality.
    """
    sizes = SensitivitySizes(
        options.interest_shift, options.inflation_shift, options.mortality_shift, options.improvement_shift
    )
    tables = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    valuation = valuation_of(members, options.basis(valuation_date, tables, interest, inflation))
    base = complete_values(members, valuation).total
    rows: Rows = [["Assumption", "Shift", "Value", "Change", "Share"], ["base", 0.0, base, 0.0, 0.0]]
    for name, shift, basis in shifted_bases(valuation.basis, sizes):
        with about(f"with {name} moved by {shift:+.2%},"):
            value = complete_values(members, replace(valuation, basis=basis)).total
        rows.append([name, shift, value, value - base, value / base - 1 if base else 0.0])
    return rows


@worksheet(Category.PRICING, example={**SCHEME_EXAMPLE, "new_interest": 0.04, "new_inflation": 0.028}, slow=True)
def ANALYSIS_OF_CHANGE(
    members: Members,
    valuation_date: ValuationDay,
    mortality: DeathsAlone,
    female_mortality: DeathsAlone,
    interest: Interest,
    inflation: InflationCurves | None = None,
    new_members: Members | None = None,
    new_mortality: DeathsAlone | None = None,
    new_female_mortality: DeathsAlone | None = None,
    new_interest: Interest | None = None,
    new_inflation: InflationCurves | None = None,
    options: ChangeOptions = ChangeOptions(),
    new_options: Annotated[Rows, Reader(lambda rows: rows, takes_range=True)] | None = None,
    widower_mortality: DeathsAlone | None = None,
    widow_mortality: DeathsAlone | None = None,
    new_widower_mortality: DeathsAlone | None = None,
    new_widow_mortality: DeathsAlone | None = None,
) -> Rows:
    """A scheme's value from one basis to another: base table, improvements, interest, inflation, other, and data.

    The columns are Step, Value (after the step), Change and Share (of the opening value). The first row is opening and
    the last closing, each as PENSION_VALUE gives it, and the changes add up to their difference. Each step keeps those
    before it. A new argument that is blank is unchanged.

    The step base table takes the new table's rates in the base year, and moves them through time as the old table
    does; improvements then takes the new table whole. A new factor counts in base table, a new spread in interest, and
    any other new option in other. Both bases have the one valuation date.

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
        new_options: The options of PENSION_VALUE that differ in the closing basis, such as "married=75%; spread=0.4%".
        widower_mortality: The opening table for widowers. Default: mortality.
        widow_mortality: The opening table for widows. Default: female_mortality.
        new_widower_mortality: The closing table for widowers.
        new_widow_mortality: The closing table for widows.
    """
    old = named_tables(mortality, female_mortality, widower_mortality, widow_mortality)
    given = named_tables(new_mortality, new_female_mortality, new_widower_mortality, new_widow_mortality, prefix="new_")
    new = dict(pair if pair[1] is not None else kept for pair, kept in zip(given.items(), old.items(), strict=True))
    with about("in new_options,"):
        later = replace(options, **read_options(new_options or [[None]], options_of(PensionOptions)))
    opening = options.basis(valuation_date, old, interest, inflation)
    closing = later.basis(valuation_date, new, new_interest or interest, new_inflation or inflation)
    valuation = valuation_of(members, opening)
    values = {"opening": complete_values(members, valuation).total}

    base_day = valuation_date
    if options.base_year is not None:
        for name, table in (old | new).items():
            if isinstance(table, Surface) and len(table.years) > 1 and table.years.locate(options.base_year) < 0:
                raise InputError(f"option base_year is {options.base_year}, but {name} has the years {table.years}.")
        base_day = float(new_year(min(max(options.base_year, 1800), 2200)))
    grids = opening.tables, options.grids(old, base_day), closing.tables, later.grids(new, base_day)
    places = range(max(map(len, grids)))
    halfway = tuple(rebased(*(each[place % len(each)] for each in grids)) for place in places)
    steps: dict[str, dict[str, Any]] = {
        "base table": {"tables": halfway, "factor": closing.factor},
        "improvements": {"tables": closing.tables},
        "interest": {"interest": closing.interest},
        "inflation": {"inflation": closing.inflation},
    }
    for step, changes in steps.items():
        valuation = replace(valuation, basis=replace(valuation.basis, **changes))
        with about(f"at the step {step},"):
            values[step] = complete_values(members, valuation).total
    values["other"] = values["data"] = complete_values(members, replace(valuation, basis=closing)).total
    if new_members is not None and new_members is not members:
        values["data"] = complete_values(
            new_members, valuation_of(new_members, closing, "new_members"), "new_members"
        ).total
    return _step_rows(values)


def _step_rows(values: dict[str, float]) -> Rows:
    opening = before = values.pop("opening")
    rows: Rows = [["Step", "Value", "Change", "Share"], ["opening", opening, None, None]]
    for step, value in values.items():
        rows.append([step, value, value - before, (value - before) / opening if opening else None])
        before = value
    return [*rows, ["closing", before, None, None]]
