"""`python -m tests.track_record` backtests every model on ../shared/data/hmd, and rewrites the tables of
docs/validation/track-record.md. With `--quick` it prints those of Lee-Carter and the ensemble, and writes nothing.
"""

import re
import sys
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tests.shared_files import ROOT, hmd
from xlmort import InputError, ModelWarning
from xlmort.core.axes import Window
from xlmort.core.surface import Measure
from xlmort.data.ranges import read_surface
from xlmort.forecast.backtests.backtest import Design, Trial, backtest, years_of
from xlmort.forecast.backtests.distributions import BOUNDS, distribution_scores
from xlmort.forecast.backtests.scores import ScoredQuantity, Scoring, compare
from xlmort.functions.catalogue.forecast.backtests import BacktestOptions
from xlmort.models.ensemble.family import Ensemble
from xlmort.models.experience import read_experience
from xlmort.models.known_models import KNOWN_MODELS
from xlmort.models.populations.fit import MultiModel

PAGE = ROOT / "docs" / "validation" / "track-record.md"
TUNED = ("AUT", "CZE", "DNK", "FRATNP", "GBRTENW", "GBR_NP", "ISL")
HELD_OUT = ("BEL", "CHE", "ESP", "ITA", "NOR", "SWE", "USA")
COUNTRIES = (*TUNED, *HELD_OUT)
ORIGINS = tuple(range(1974, 2000, 5))
FIRST_YEAR, LAST_YEAR, AGES = 1950, 2019, Window(50, 95)
TERMS, AHEAD = (10, 20, 30), (1, 5, 10, 20)
SEXES = {"men": "Male", "women": "Female"}
TOGETHER, ALONE, DATA_ONLY = "ENSEMBLE", "ENSEMBLE, each sex alone", "ENSEMBLE, no long-term rate"
HEADLINE = ("LC", TOGETHER, ALONE)
JOINT = [model.value for model in MultiModel if model is not MultiModel.INDEPENDENT]
EVERY_MODEL = tuple(dict.fromkeys((*HEADLINE, DATA_ONLY, *KNOWN_MODELS, *JOINT)))


@cache
def experience(country, sex):
    deaths, exposures = map(read_surface, hmd(country, SEXES[sex]))
    assert deaths.measure is Measure.DEATHS
    return years_of(read_experience(deaths, exposures, AGES), FIRST_YEAR, LAST_YEAR)


def _candidate(model):
    if model in JOINT:
        return BacktestOptions().joint_settings(MultiModel.INDEPENDENT, None, None).for_model(MultiModel(model))
    return {ALONE: Ensemble(), DATA_ONLY: Ensemble(long_term_weight=0.0)}.get(model) or KNOWN_MODELS[model]


def _trials(model, country, origin, history):
    """By sex, without any whose fit is refused. A fit is handed no year after the origin."""
    both = {sex: years_of(experience(country, sex), origin - history + 1, LAST_YEAR) for sex in SEXES}
    for data in [{sex: both[sex]} for sex in SEXES] if model == ALONE else [both]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ModelWarning)
                results = backtest([_candidate(model)], data, Design((origin,), max(TERMS)))
        except InputError:
            continue
        for (_, sex), by_window in results.items():
            yield from ((sex, trial) for trial in by_window.values() if isinstance(trial, Trial))


@cache
def _outcomes(model, country, origin, history):
    """Intervals are the model's own, as SIMULATE_VALUE gives them: nothing is added for chance in the outcome."""
    rows = []
    for sex, trial in _trials(model, country, origin, history):
        labels = model, country, origin, sex
        for term in TERMS:
            scoring = BacktestOptions(annuity_term=term).scoring()
            for each in scoring.annuities([trial]):
                rows.append([*labels, "annuity", term, each.forecast, each.actual, *each.bounds(scoring.level, False)])
        for year in (origin + years for years in AHEAD if origin + years <= LAST_YEAR):
            one_year = replace(trial, actual=years_of(trial.actual, year, year))
            e65 = compare(one_year, Scoring(ScoredQuantity.LIFE_EXPECTANCY, noise=False, age=65))
            rows.append([*labels, "e65", year - origin, e65.forecast.item(), e65.actual.item(), *e65.bounds.ravel()])
    return rows


def outcomes(models, countries=COUNTRIES, origins=ORIGINS, history=40):
    """A row for each forecast, with its bounds and what happened."""
    rows = [
        row
        for model in models
        for country in countries
        for origin in origins
        for row in _outcomes(model, country, origin, history)
    ]
    columns = ["model", "country", "origin", "sex", "quantity", "years", "forecast", "actual", *BOUNDS]
    return pd.DataFrame(rows, columns=columns)


def scores(found):
    """Errors and interval scores are shares of the outcome for an annuity, and years for a life expectancy."""
    actual = found["actual"].to_numpy()
    scale = np.where(found["quantity"] == "annuity", actual, 1.0)
    errors = (found["forecast"].to_numpy() - actual) / scale
    spreads = distribution_scores(found[list(BOUNDS)].to_numpy().T, actual, 0.95, scale)
    return {"Forecasts": len(found), "Bias": errors.mean(), "Error": np.abs(errors).mean(), **spreads}


def _cells(found):
    got, is_money = scores(found), found["quantity"].iloc[0] == "annuity"
    size = "{:.1%}" if is_money else "{:.2f}"
    forms = {"Forecasts": "{}", "Coverage": "{:.0%}", "Above": "{:.1%}", "Below": "{:.1%}"}
    forms |= {"Bias": size.replace(":", ":+"), "Error": size, "Interval_score": size}
    return [form.format(got[name]) if name in got else "" for name, form in forms.items()]


def table(labels, groups):
    """`groups` gives each row's labels and its outcomes."""
    headers = [*labels, "Forecasts", "Covered", "Above", "Below", "Bias", "Mean error", "Interval score"]
    lines = [headers, ["---"] * len(labels) + ["---:"] * 7]
    lines += [[*map(str, names), *_cells(found)] for names, found in groups if len(found)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def of(found, quantity, years, sex="both"):
    chosen = found[(found["quantity"] == quantity) & (found["years"] == years)]
    return chosen if sex == "both" else chosen[chosen["sex"] == sex]


def _by_model(models, quantity, years, sexes, **design):
    for model in models:
        found = outcomes([model], **design)
        yield from (((model, sex), of(found, quantity, years, sex)) for sex in sexes)


def _labelled(label, groups):
    return (((label, *names), found) for names, found in groups)


def origins_table():
    return table(["Origin", "Sex"], of(outcomes([TOGETHER]), "annuity", 20).groupby(["origin", "sex"]))


def tables(models):
    """By the name in the page's marker."""
    made, sexes = {}, (*SEXES, "both")
    for term in (20, 10):
        sets = {"All": COUNTRIES, "Tuned": TUNED, "Held out": HELD_OUT}
        groups = [
            row
            for name, countries in sets.items()
            for row in _labelled(name, _by_model(HEADLINE, "annuity", term, sexes, countries=countries))
        ]
        made[f"headline {term}"] = table(["Countries", "Model", "Sex"], groups)
    trials = {
        "Origins 1959 to 1969, 20 years": (20, {"origins": (1959, 1964, 1969)}),
        "Origins 2004 and 2009, 10 years": (10, {"origins": (2004, 2009)}),
        "Origins 1974 to 1989, 30 years": (30, {}),
        "Ten years of data, 20 years": (20, {"history": 10}),
        "Five years of data, 20 years": (20, {"history": 5}),
        "Greece, 1989 to 1999, 20 years": (20, {"countries": ("GRC",), "origins": (1989, 1994, 1999)}),
    }
    groups = [
        row
        for name, (term, design) in trials.items()
        for row in _labelled(name, _by_model(HEADLINE[:2], "annuity", term, SEXES, **design))
    ]
    made["other trials"] = table(["Trial", "Model", "Sex"], groups)
    own = of(outcomes([TOGETHER]), "annuity", 20)
    made["origins"] = origins_table()
    made["countries"] = table(["Country"], own.groupby(["country"]))
    for name, quantity, horizons, which in (
        ("life expectancy", "e65", AHEAD, HEADLINE[:2]),
        ("every annuity", "annuity", (20, 10), models),
        ("every life expectancy", "e65", (20, 10), models),
    ):
        groups = [row for years in horizons for row in _labelled(years, _by_model(which, quantity, years, SEXES))]
        made[name] = table(["Years", "Model", "Sex"], groups)
    return made


def main(arguments):
    if arguments not in ([], ["--quick"]):
        return __doc__
    if arguments:
        print(*(f"{name}\n\n{text}\n" for name, text in tables((*HEADLINE, DATA_ONLY)).items()), sep="\n")
        return 0
    made = tables(EVERY_MODEL)
    page = PAGE.read_text(encoding="utf-8")
    for name, text in made.items():
        page, count = re.subn(rf"(<!-- {name} -->\n)\n*(\|.*\n)*", rf"\1\n{text}\n", page)
        if count != 1:
            return f"{PAGE.name} needs the marker <!-- {name} --> once."
    PAGE.write_text(page, encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
