"""The Dutch and Belgian method, against AG2020, AG2022 and the IA|BE example (../shared/bases, topic 3)."""

from functools import cache
from itertools import zip_longest

import numpy as np
import pytest
from pytest import approx

from tests.basis.published_bases import by_year, rows_of
from tests.results import items, matrix, table
from tests.shared_files import hmd, shared_table
from xlmort import InputError, ModelWarning
from xlmort import functions as F

SERIES = ("K_M", "kappa_M", "K_F", "kappa_F")


def published(edition, name):
    values = shared_table(f"bases/nl_ag_{name}.csv")
    return values[values.edition == edition]


def covariance(values):
    return np.array([[values.get(f"cov_{a}_{b}", values.get(f"cov_{b}_{a}")) for b in SERIES] for a in SERIES])


def ag_sheet(edition, series=True, last_age=120, **changes):
    """AG's parameters as a user would paste them."""
    by_age, years = published(edition, "age_parameters"), published(edition, "period_parameters")
    stated = published(edition, "time_series").set_index("name").value
    columns = {"Item": ["model", "eta", "closure"], "Value": ["ag", 0.5, "parameters" if edition == "AG2022" else ""]}
    for sex in "MF":
        own = by_age[(by_age.sex == sex) & (by_age.age <= last_age)]
        columns |= {"Age": own.age, **{f"{name}:{sex}": own[name] for name in ("A", "B", "alpha", "beta", "covid_B")}}
    for sex in "MF":
        own = years[years.sex == sex]
        columns |= {"Year": own.year, **{f"{name}:{sex}": own[name] for name in ("K", "kappa", "covid_X")}}
    if series:
        columns["Series"] = [name.replace("_", ":") for name in SERIES]
        columns["constant"] = stated[["theta_M", "c_M", "theta_F", "c_F"]]
        columns["slope"] = [1, stated["a_M"], 1, stated["a_F"]]
        columns |= {f"cov{n}": column for n, column in enumerate(covariance(stated), 1)}
    columns |= changes
    body = zip_longest(*columns.values(), fillvalue="")
    return [list(columns), *(["" if cell != cell else cell for cell in row] for row in body)]


@pytest.mark.parametrize("sex", "MF")
@pytest.mark.parametrize(("edition", "reached"), [("AG2020", 5.1e-11), ("AG2022", 1e-15)])
def test_a_sheet_of_ags_parameters_gives_its_table(edition, reached, sex):
    rates = F.PROJECT_RATES(ag_sheet(edition), 172, options=f"population={sex}")
    rates = F.CLOSE_TABLE(rates) if edition == "AG2020" else rates
    qx = F.CONVERT_RATES(rates, "qx", options="method=fergany")
    expected = published(edition, "published").query("sex == @sex")
    found = matrix(qx)
    assert [found.at[row.age, row.year] for row in expected.itertuples()] == approx(expected.q.tolist(), abs=reached)
    for basis in ("period", "cohort"):
        for row in expected.dropna(subset=f"{basis}_ex").itertuples():
            stated = approx(getattr(row, f"{basis}_ex"), abs=1e-7)
            # Beyond 120 AG goes on improving the rate of age 120, whereas an open age here keeps its force.
            columns = np.minimum(row.year - 2020 + np.arange(200) * (basis == "cohort"), 171)
            route = found.to_numpy()[np.minimum(row.age + np.arange(200), 120), columns]
            assert 0.5 + np.cumprod(1 - route).sum() == stated
            ex = F.LIFE_EXPECTANCY(rates, row.age, row.year, basis, None, "curtate; method=fergany") + 0.5
            if basis == "period":
                assert ex == stated
            elif row.age <= 100:
                assert ex == approx(row.cohort_ex, abs=1e-5)


def test_ag2022s_parameters_are_extended_to_120_as_published():
    short, whole = (ag_sheet("AG2022", last_age=age) for age in (90, 120))
    for name in ("A", "B", "alpha", "beta", "covid_B"):
        assert matrix(F.FIT_GET(short, name)).to_numpy() == approx(matrix(F.FIT_GET(whole, name)).to_numpy(), abs=4e-15)


def dynamics(sheet):
    def column(name):
        return table(F.FIT_GET(sheet, name)).iloc[:, 1:].to_numpy()

    return column("constant").ravel(), column("slope").ravel()[1::2], column("cov")


@pytest.mark.parametrize("edition", ["AG2020", "AG2022"])
def test_the_four_series_are_estimated_together_as_ag_did(edition):
    stated = published(edition, "time_series").set_index("name").value
    constants, slopes, found = dynamics(ag_sheet(edition, series=False))
    assert constants == approx(stated[["theta_M", "c_M", "theta_F", "c_F"]].to_numpy(), abs=1e-6)
    assert slopes == approx(stated[["a_M", "a_F"]].to_numpy(), abs=1e-6)
    assert found == approx(covariance(stated), abs=2e-5)


def test_a_sheet_of_ags_parameters_simulates_with_its_covariance():
    sheet, stated = ag_sheet("AG2022"), published("AG2022", "time_series").set_index("name").value
    own = published("AG2022", "age_parameters").query("sex == 'F' and age == 65").iloc[0]
    lags = stated["a_F"] ** np.arange(20)
    loads = np.array([np.full(20, own.B), own.beta * lags])
    sd = np.sqrt(np.einsum("it,ij,jt->", loads, covariance(stated)[2:, 2:], loads))
    options = "population=F; risk=process; year=2039; output=paths"
    alive = table(F.SIMULATE_VALUE(sheet, "pure_endowment", 65, 0, 1, 20_000, None, options)).iloc[:, -1]
    logs = np.log(-np.log(alive))
    assert logs.std() == approx(sd, rel=0.02)
    central = matrix(F.PROJECT_RATES(sheet, 20, options="population=F")).at[65, 2039]
    assert logs.mean() == approx(np.log(central), abs=3 * sd / np.sqrt(20_000))
    described = items(F.KT_MODEL(sheet, options="population=F"))
    assert described["kt1:F kt2:F covariance"] == approx(stated["cov_K_F_kappa_F"])


@cache
def belgium():
    data = shared_table("bases/be_data.csv")
    return [
        F.STACK_POPULATIONS(
            *(
                part
                for (place, sex), own in data[data.measure == measure].groupby(["population", "sex"], sort=False)
                for part in (f"{place} {sex}", rows_of(by_year(own), measure))
            )
        )
        for measure in data.measure.unique()
    ]


def test_the_iabe_example_from_its_raw_data():
    stated = shared_table("bases/be_published.csv").set_index("name").value
    fit = F.MULTI_FIT("iabe", *belgium())
    constants, slopes, found = dynamics(fit)
    signs = np.array([1, -1, 1, -1])  # the example's beta sums to less than 0, and ours to more
    assert -constants[1::2] == approx(stated[["c_M", "c_F"]].to_numpy(), abs=2e-6)
    assert slopes == approx(stated[["a_M", "a_F"]].to_numpy(), abs=2e-6)
    assert found * np.outer(signs, signs) == approx(covariance(stated), abs=2e-6)
    assert (matrix(F.FIT_GET(fit, "beta")) ** 2).sum().tolist() == approx([1, 1])


def test_the_two_standards_differ_only_in_scaling_and_closure():
    dutch, belgian = (F.MULTI_FIT(model, *belgium()) for model in ("ag", "iabe"))
    name = F.FIT_GET(dutch, "A")[0][1].partition(":")[2]
    one, other = (matrix(F.PROJECT_RATES(fit, 40, options=f"population={name}")) for fit in (dutch, belgian))
    assert one.loc[:90].to_numpy() == approx(other.to_numpy(), rel=1e-8)
    assert matrix(F.FIT_GET(dutch, "B")).loc[:90].sum().tolist() == approx([1, 1])
    last = F.FITTED_RATES(belgian, f"population={name}")
    assert matrix(F.FITTED_RATES(dutch, f"population={name}"))[2018].to_numpy() == approx(
        matrix(F.CLOSE_TABLE(last))[2018].to_numpy()
    )


@cache
def nordic():
    return [
        F.STACK_POPULATIONS(*(part for place in ("DNK", "NOR", "SWE") for part in (f"{place} men", hmd(place)[i])))
        for i in (0, 1)
    ]


def test_several_countries_add_up_to_the_group_and_the_country_may_start_later():
    fit = F.MULTI_FIT("ag", *nordic(), "30 to 90", "1970 to 2024", "country=nor; country_from=1983; exclude=2020-2022")
    total = [
        rows_of(sum(matrix(hmd(place)[i]).loc[30:90, 1970:] for place in ("DNK", "NOR", "SWE")), corner)
        for i, corner in enumerate(("deaths", "exposure"))
    ]
    alone = F.LC_FIT(*total, None, None, None, "exclude=2020-2022")
    weighted = [year for year in range(1970, 2025) if year not in (2020, 2021, 2022)]
    steps = (
        np.diff(matrix(F.FIT_GET(each, name)).loc[weighted].iloc[:, 0]) for each, name in ((fit, "K"), (alone, "kt"))
    )
    assert next(steps) == approx(next(steps), abs=1e-5)
    assert matrix(F.FIT_GET(fit, "kappa")).dropna().index[0] == 1983
    assert 14 < F.ANNUITY_DUE(F.PROJECT_RATES(fit), 65, 0.03, None, 2025) < 17


def test_the_pandemic_is_warned_of():
    with pytest.warns(ModelWarning, match="standards fit to 2019"):
        F.MULTI_FIT("iabe", *nordic(), "30 to 90", "1990 to 2024", "country=NOR")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: F.MULTI_FIT("ag", *nordic()), "Say which to project"),
        (lambda: F.MULTI_FIT("ag", *nordic(), options="country=FIN"), "not one of the places"),
        (lambda: F.MULTI_FIT("ag", *nordic(), options="country=NOR; method=svd"), "method is not for ag"),
        (lambda: F.MULTI_FIT("joint-k", *nordic(), options="country=NOR"), "country is not for joint-k"),
        (lambda: F.MULTI_FIT("ag", *belgium(), None, "2010 to 2018"), "too few years"),
        (lambda: F.MULTI_FIT("ag", *belgium(), options="exclude=2018"), "end years sooner"),
        (lambda: F.KT_FORECAST(ag_sheet("AG2020"), 5, "auto", None, "population=M"), "its own time series"),
        (lambda: F.FIT_GET(ag_sheet("AG2022", Value=["ag", "", ""]), "A"), 'no item "eta"'),
        (lambda: F.FIT_GET(ag_sheet("AG2022", cov1=[1.5, 0.3, 1.7, -0.3]), "A"), "not a covariance matrix"),
        (lambda: F.FIT_GET(ag_sheet("AG2022", **{"Bx:M": [1.0]}), "A"), "would be unused"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
