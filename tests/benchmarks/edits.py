"""The edits that people make most in each template, and the calls that a host makes after each."""

import time
from unittest.mock import patch

from xlmort.functions.host_call import call_with_warnings
from xlmort.hosts.headless import calculation

_PRICES = {"interest": 0.04, "pricing_age": 70.0}
_WINDOW = {"fit_years": "1980 to 2012", "fit_ages": "55 to 95"}
EDITS = {
    "pricing": {**_PRICES, "valuation_year": 2015.0, "escalation": 0.03, **_WINDOW, "model": "CBD"},
    "model-selection": {**_PRICES, "model": "M7", **_WINDOW},
    "two-populations": {**_PRICES, "model": "common-factor", **_WINDOW},
    "life-tables": {**_PRICES, "table_year": 2010.0, "law_name": "gompertz", **_WINDOW},
    "longevity-risk": {**_PRICES, "bond_term": 20.0, "quoted_spread": 0.003, "fit_years": "1980 to 2012"},
    "experience": {**_PRICES, "weight": "lives", "long_term_rate": 0.015, "study_ages": "60 to 119"},
    "buy-in": {"spread": 0.0075, "profit_margin": 0.02, "member_row": 9.0, "mortality_factor": 0.85},
    "improvement-basis": {**_PRICES, "long_term_rate": 0.0125, "table_percentage": 0.9, "period_smoothing": 7.5},
    "profit-test": {"interest": 0.04, "entry_age": 45.0, "hurdle": 0.1, "mortality_share": 0.8},
}


def recorded_calls(run, spent=None):
    """The name and the cells of each xlmort call that a calculation makes. `spent` gains each function's seconds."""
    calls = []

    def recorded(name, arguments):
        calls.append((name, arguments))
        start = time.perf_counter()
        result = call_with_warnings(name, arguments)
        if spent is not None:
            spent[name] = spent.get(name, 0.0) + time.perf_counter() - start
        return result

    with patch.object(calculation, "call_with_warnings", recorded):
        run()
    return calls
