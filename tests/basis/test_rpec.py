"""The SOA's method, against its published scales and annuities (../shared/bases, topic 2)."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.basis.published_bases import mp_scale, rows_of, ssa_rates, us_base
from tests.results import matrix
from tests.shared_files import hmd, shared_table
from xlmort import InputError, ModelWarning
from xlmort.functions import ANNUITY_DUE, APPLY_IMPROVEMENT, IMPROVEMENT_RATES, IMPROVEMENT_SCALE, LIFE_EXPECTANCY

BP = 0.0001
# The jump-off year, the long-term rate, and the worst cell that an independent calculation reached.
EDITIONS = {
    "MP-2014": (2007, 0.01, 3.4), "MP-2015": (2009, 0.01, 3.4), "MP-2016": (2012, 0.01, 0.95),
    "MP-2017": (2013, 0.01, 0.95), "MP-2018": (2014, 0.01, 0.95), "MP-2019": (2015, 0.01, 0.95),
    "MP-2020": (2016, 0.0135, 0.94), "MP-2021": (2017, 0.0135, 0.94),
}  # fmt: skip


def steady(improvement, ages=range(15, 98), years=range(1990, 2020)):
    """Gompertz rates that fall at one rate, with exposures."""
    q = pd.DataFrame({t: {x: 5e-5 * 1.09**x * (1 - improvement) ** (t - 1990) for x in ages} for t in years})
    return rows_of(q, "qx"), rows_of(q * 0 + 1e9, "exposure")


@pytest.mark.parametrize("sex", "MF")
@pytest.mark.parametrize("name", EDITIONS)
def test_a_scale_is_rebuilt_from_its_own_history(name, sex):
    jump_off, rate, reached = EDITIONS[name]
    published = mp_scale(name, sex)
    history = rows_of(published.loc[:, :jump_off], "improvement")
    rebuilt = IMPROVEMENT_SCALE("rpec", history, None, rate, options=f"edition={name}")
    gaps = (matrix(rebuilt) - published).loc[:, jump_off + 1 : jump_off + 20]
    assert gaps.shape == (101, 20)
    assert float(f"{gaps.abs().to_numpy().max() / BP:.2g}") <= reached
    # Given whole, it is known by its own later years.
    assert IMPROVEMENT_SCALE("rpec", rows_of(published, "improvement"), None, rate) == rebuilt


def test_a_published_scale_takes_the_users_long_term_rates():
    published = mp_scale("MP-2020", "F")
    own = [["Age", "long_term"], [60, 0.02], [100, 0.004]]
    scale = matrix(IMPROVEMENT_SCALE("rpec", rows_of(published, "improvement"), None, own))
    assert scale.loc[:, :2016].equals(published.loc[:, :2016])
    assert scale.loc[[20, 60, 80, 100, 120], 2036].tolist() == approx([0.02, 0.02, 0.012, 0.004, 0.004])


def test_mp_2019_from_raw_rates():
    rows = IMPROVEMENT_SCALE("rpec", ssa_rates(), hmd("USA_2021")[1], 0.01, options="edition=MP-2019")
    published = mp_scale("MP-2019", "M")
    gaps = (matrix(rows) - published).abs()
    assert (gaps.columns[0], gaps.columns[-1], gaps.isna().sum().sum()) == (1951, 2035, 0)
    assert round(gaps.to_numpy().max() / BP) <= 3
    assert round(gaps.loc[:, :2005].to_numpy().max() / BP, 2) <= 0.75
    ours, theirs = (
        ANNUITY_DUE(APPLY_IMPROVEMENT(us_base("Pri-2012_M"), 2012, scale), 65, 0.04, None, 2019)
        for scale in (rows, rows_of(published, "improvement"))
    )
    assert ours == approx(theirs, abs=0.003)


def monthly_from_62(rates, age, year, before, after):
    options = "fractional=woolhouse"
    wait = max(62 - age, 0)
    value = ANNUITY_DUE(rates, age, after, None, year, wait, 12, options)
    return value * ((1 + after) / (1 + before)) ** wait


def test_the_order_2_scale_gives_the_published_annuities():
    options = "edition=MP-2018; order=2"
    scale = IMPROVEMENT_SCALE("rpec", ssa_rates(2016), hmd("USA_2021")[1], 0.01, options=options)
    rates = APPLY_IMPROVEMENT(us_base("RP-2006_M"), 2006, scale, "2018 to 2120")
    for row in shared_table("bases/us_order2_values.csv").itertuples():
        assert abs(round(monthly_from_62(rates, row.age, 2018, 0.04, 0.04) / row.published - 1, 3)) <= 0.002


def improved(table, sex, scale):
    base_year = int(table.partition("_")[0][-4:])
    published = rows_of(mp_scale(scale, sex), "improvement")
    return APPLY_IMPROVEMENT(us_base(f"{table}_{sex}"), base_year, published, "2018 to 2125")


def test_the_published_annuities_and_life_expectancies():
    values = shared_table("bases/us_published_values.csv")
    assert values.measure.value_counts().to_dict() == {"annuity": 124, "ex": 32}
    for (table, sex, scale), group in values.groupby(["table", "sex", "scale"]):
        rates = improved(table, sex, scale)
        for row in group.itertuples():
            if row.measure == "ex":
                ex = LIFE_EXPECTANCY(rates, row.age, row.year, "cohort", None, "curtate") + 0.5
                assert ex == approx(row.published, abs=0.005)
            else:
                value = monthly_from_62(rates, row.age, row.year, row.i_before, row.i_after)
                assert round(abs(value - row.published), 6) <= 5.2e-5


def test_the_published_joint_and_survivor_values():
    """The spouse changes table on the member's death, so the sum is made here, on the improved tables."""
    tables = {
        (name, sex): matrix(improved(name, sex, "MP-2017"))
        for name in ("PubG-2010_retiree", "Pub-2010_survivor")
        for sex in "MF"
    }
    for row in shared_table("bases/us_joint_survivor.csv").itertuples():
        other, value, member, both, widowed = "MF"[row.member_sex == "M"], -11 / 24, 1.0, 1.0, 0.0
        for t in range(121 - min(row.member_age, row.spouse_age)):
            value += (member + widowed) / (1 + row.interest) ** t
            own, spouse, survivor = (
                1 - tables[name, sex].at[min(age + t, 120), row.year + t]
                for name, sex, age in (
                    ("PubG-2010_retiree", row.member_sex, row.member_age),
                    ("PubG-2010_retiree", other, row.spouse_age),
                    ("Pub-2010_survivor", other, row.spouse_age),
                )
            )
            member, both, widowed = member * own, both * own * spouse, widowed * survivor + both * (1 - own) * spouse
        assert value == approx(row.published, abs=5e-5)


def test_pandemic_loads_match_table_d1_of_the_mp_2021_report():
    published = rows_of(mp_scale("MP-2021", "F"), "improvement")
    loaded = matrix(IMPROVEMENT_SCALE("rpec", published, None, 0.0135, options="loads=15% 10% 8% 5% 3% 2% 2%"))
    printed = [-0.1386, 0.0520, 0.0260, 0.0346, 0.0252, 0.0153, 0.0053]
    assert loaded.loc[50, 2020:2026].tolist() == approx(printed, abs=BP)


def test_loads_multiply_the_rates_and_then_leave_only_the_lasting_load():
    def rates(options):
        scale = IMPROVEMENT_SCALE("rpec", *steady(0.02), 0.01, options=options)
        return matrix(APPLY_IMPROVEMENT(us_base("Pri-2012_M"), 2012, scale))

    ratio = rates("loads=10% 5%; load_year=2037; lasting_load=1%; load_ages=60 to 120") / rates(None)
    assert ratio.loc[70, [2036, 2037, 2038, 2039, 2100]].tolist() == approx([1, 1.1, 1.05, 1.01, 1.01])
    assert ratio.loc[59].to_numpy() == approx(1)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(-0.02, 0.04), st.sampled_from([2, 3]), st.integers(0, 4))
def test_a_steady_improvement_is_found_and_converges_by_the_cubics(rate, order, step_back):
    flat = [["Age", "long_term"], [60, 0.01]]
    scale = matrix(IMPROVEMENT_SCALE("rpec", *steady(rate), flat, options=f"order={order}; step_back={step_back}"))
    jump_off = 2019 - step_back
    assert scale.loc[:95, :jump_off].to_numpy() == approx(rate, abs=1e-8)
    assert scale.loc[[105, 115], jump_off].tolist() == approx([rate / 2, 0], abs=1e-8)
    assert scale.loc[65, jump_off + 10] == approx(0.01 + (rate - 0.01) / 4, abs=1e-8)  # only the cohort's half is left
    assert scale[jump_off + 20].to_numpy() == approx(0.01)


def test_a_small_population_is_refused_with_ages_that_work_and_then_warned_of():
    iceland = hmd("ISL", "Female")
    with pytest.raises(InputError, match=r'no deaths in .* Give ages "(\d+ to \d+)"') as refusal:
        IMPROVEMENT_SCALE("rpec", *iceland, 0.01, None, "1950 to 2019")
    with pytest.warns(ModelWarning) as found:
        IMPROVEMENT_SCALE("rpec", *iceland, 0.01, str(refusal.value).split('"')[3], "1950 to 2019")
    assert any("from chance alone" in str(each.message) for each in found)


def test_the_pandemic_is_warned_of_unless_it_is_excluded():
    with pytest.warns(ModelWarning, match="exclude=2020-2022"):
        struck = matrix(IMPROVEMENT_SCALE("rpec", *hmd("USA"), 0.0135))
    spared = matrix(IMPROVEMENT_SCALE("rpec", *hmd("USA"), 0.0135, options="exclude=2020-2022"))
    assert np.abs(struck.loc[20:95, 2021] - spared.loc[20:95, 2021]).max() > 0.01


def test_rates_without_exposures_are_warned_of():
    with pytest.warns(ModelWarning, match="same weight"):
        IMPROVEMENT_SCALE("rpec", steady(0.01)[0], None, 0.01)


CONVERGED = [["improvement", 2020, 2021, 2022], *([age, 0.02, 0.01, 0.01] for age in range(60, 90))]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*steady(0.01),), "long_term is blank"),
        ((*steady(0.01), 1.5), "long_term is 1.5"),
        ((*steady(0.01), 0.01, None, None, "order=4"), "order is 4"),
        ((*steady(0.01), 0.01, None, None, "addition=1%"), "addition belongs to apci"),
        ((*steady(0.01), 0.01, None, None, "period_convergence=50:10 60:20"), "one whole number"),
        ((*steady(0.01), 0.01, None, None, "period_convergence=50-10"), "each age once"),
        ((*steady(0.01), 0.01, None, None, "exclude=1918"), "not a graduated year"),
        ((*steady(0.01), 0.01, None, None, "loads=15 10"), "15% is 0.15"),
        ((*steady(0.01), 0.01, None, None, "loads=60%"), "ADJUST_RATES"),
        ((*steady(0.01), 0.01, None, None, "load_year=2021"), "need loads"),
        ((*steady(0.01), 0.01, None, "2012 to 2019"), "too few to graduate"),
        ((CONVERGED, None, 0.01), "where its history ends is not known"),
        ((CONVERGED, None, 0.01, None, "2020 to 2021", "order=2"), "option order would be unused"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        IMPROVEMENT_SCALE("rpec", *arguments)


def test_crude_improvements_cannot_start_a_projection():
    with pytest.raises(InputError, match="mostly chance"):
        IMPROVEMENT_SCALE("rpec", IMPROVEMENT_RATES(ssa_rates()), None, 0.01)
