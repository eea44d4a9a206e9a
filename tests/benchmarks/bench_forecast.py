"""Forecasts, backtests and joint fits, on England and Wales males and on the Danish sample."""

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.forecast.cases import both_danish
from tests.shared_files import england_and_wales, hmd
from xlmort import functions as F

COUNTRIES = ("AUT", "BEL", "CHE", "DNK", "ESP", "FRATNP", "GBRTENW", "ITA", "NOR", "SWE")


def _twenty_populations():
    named = [(f"{country} {sex}", hmd(country, sex)) for country in COUNTRIES for sex in ("Male", "Female")]
    window = {"ages": "50 to 89", "years": "1970 to 2019"}
    return [
        F.STACK_POPULATIONS(*(x for name, data in named for x in (name, F.MORT_MATRIX(data[i], **window))))
        for i in (0, 1)
    ]


def figures():
    data = england_and_wales()
    lc, m7 = (F.MORT_FIT(model, *data, "55 to 89") for model in ("LC", "M7"))
    sweden = F.LC_FIT(*hmd("SWE"), None, "0 to 89")
    danish, twenty = both_danish(), _twenty_populations()

    def rolling():
        return F.BACKTEST("LC CBD APC M6 M7 PLAT", *data, "55 to 89", None, "1982-2001", 10, "window=22")

    assert all(row[-2] != "" for row in rolling()[1:]), "every model must fit in every window"
    untargeted = {
        "KT_FORECAST, random walk, 50 years": lambda: F.KT_FORECAST(lc, 50),
        "KT_FORECAST, ARIMA(0,2,2)": lambda: F.KT_FORECAST(lc, 50, "ARIMA(0,2,2)"),
        "KT_FORECAST, state-space": lambda: F.KT_FORECAST(lc, 50, "state-space"),
        "PROJECT_RATES, Lee-Carter, 35 ages by 66 years": lambda: F.PROJECT_RATES(lc),
        "PROJECT_RATES, M7 with its cohort ARIMA": lambda: F.PROJECT_RATES(m7),
        "LIFE_EXPECTANCY_FORECAST, Lee-Carter, period, 50 years": lambda: F.LIFE_EXPECTANCY_FORECAST(lc, 65, 50),
        "LIFE_EXPECTANCY_FORECAST, Lee-Carter, cohort": lambda: F.LIFE_EXPECTANCY_FORECAST(lc, 65, 50, "cohort"),
        "LIFE_EXPECTANCY_FORECAST, M7, cohort, 2,000 paths": lambda: F.LIFE_EXPECTANCY_FORECAST(m7, 65, 50, "cohort"),
        "MULTI_FIT, augmented common factor, Poisson, 2 populations": lambda: F.MULTI_FIT(
            "augmented-common-factor", *danish, "50 to 98"
        ),
        "MULTI_FIT, the same, 20 populations of 40 ages by 50 years": lambda: F.MULTI_FIT(
            "augmented-common-factor", *twenty
        ),
    }
    return [
        within("BACKTEST, 6 models over 20 rolling windows, 10 years ahead", cold_seconds(rolling, 3), 2),
        within("KT_FORECAST, auto, 51 years", cold_seconds(lambda: F.KT_FORECAST(lc, 50, "auto"), 3), 2),
        within("KT_FORECAST, auto, 274 years", cold_seconds(lambda: F.KT_FORECAST(sweden, 50, "auto"), 3), 2),
        within("KT_FORECAST, auto, M7's three indices", cold_seconds(lambda: F.KT_FORECAST(m7, 50, "auto"), 3), 2),
        *(Figure(task, duration(cold_seconds(call, 3))) for task, call in untargeted.items()),
    ]
