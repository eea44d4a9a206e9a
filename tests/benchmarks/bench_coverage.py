"""How often KT_FORECAST's 95% interval holds the value 20 years on, for simulated series of 60 years."""

from tests.benchmarks.timing import Figure
from tests.forecast.test_time_series import coverage, moving_averages, random_walks

RUNS = 1000


def figures():
    cases = (
        ("rwd", random_walks, None),
        ("ARIMA(0,1,1)+drift", moving_averages, None),
        ("ARIMA(0,1,1)+drift", moving_averages, "coefficient_error"),
    )
    return [
        Figure(f"Coverage of {model}{f', {options}' if options else ''}", f"{coverage(model, make, RUNS, options):.1%}")
        for model, make, options in cases
    ]
