"""Simulation, the bootstrap and one-year capital on England and Wales males aged 55-89, with their memory."""

import subprocess
import sys

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.results import items
from tests.shared_files import ROOT, england_and_wales
from xlmort import functions as xl

AGES = "55 to 89"
MEMORY_LIMIT = 500
AT_THE_LIMITS = {
    "SIMULATE_VALUE, a million paths": "xl.SIMULATE_VALUE(fit, 'annuity_due', 65, 0.03, paths=10**6)",
    "SIMULATE_VALUE, a million paths, each listed": (
        "xl.SIMULATE_VALUE(fit, 'annuity_due', 65, 0.03, paths=10**6, options='output=paths')"
    ),
    "SIMULATE_FAN, a million paths of 50 years": "xl.SIMULATE_FAN(fit, 'kt', paths=10**6)",
    "LONGEVITY_SWAP, a million paths": "xl.LONGEVITY_SWAP(fit, 65, 0.03, 25, 0.2, 10**6)",
    "HEDGE_EFFECTIVENESS, a million paths": "xl.HEDGE_EFFECTIVENESS(fit, 'q-forward', 65, 0.03, paths=10**6)",
    "BOOTSTRAP_FIT, 100,000 refits": "xl.BOOTSTRAP_FIT(fit, *data, 10**5)",
    "ONE_YEAR_VAR, 100,000 refits": f"xl.ONE_YEAR_VAR('LC', *data, 65, 0.03, paths=10**5, options='ages={AGES}')",
}
_ALONE = """
import time
from tests.benchmarks.timing import peak_megabytes
from tests.shared_files import england_and_wales
from xlmort import functions as xl
data = england_and_wales()
fit = xl.LC_FIT(*data, ages={ages!r})
start = time.process_time()
{call}
print(time.process_time() - start, peak_megabytes())
"""


def _alone(task, call):
    """In a process of its own, whose whole peak memory counts."""
    script = _ALONE.format(ages=AGES, call=call)
    seconds, peak = map(float, subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split())
    return Figure(task, f"{duration(seconds)}, {peak:.0f} MB", f"under {MEMORY_LIMIT} MB", peak < MEMORY_LIMIT)


def speed_figures():
    data = england_and_wales()
    fit, cbd = xl.LC_FIT(*data, ages=AGES), xl.MORT_FIT("CBD", *data, AGES)
    seconds = cold_seconds(lambda: xl.SIMULATE_VALUE(fit, "annuity_due", 65, 0.03))
    yield Figure("SIMULATE_VALUE, 10,000 paths of a life annuity", duration(seconds))
    for method in ("poisson", "residual"):
        seconds = cold_seconds(lambda: xl.BOOTSTRAP_FIT(fit, *data, 1000, options=f"method={method}"), 5) / 1000  # noqa: B023
        yield Figure(f"BOOTSTRAP_FIT, {method}, each of 1,000 refits", duration(seconds))
    for model in ("LC", "CBD", "APC", "M7"):

        def capital(model=model):
            return items(xl.ONE_YEAR_VAR(model, *data, 65, 0.03, options=f"ages={AGES}"))

        seconds, found = cold_seconds(capital, 3 if model == "LC" else 1), capital()
        task = f"ONE_YEAR_VAR, {model}, 10,000 refits (capital {found['capital']:.2%}, {found['failed']} failed)"
        yield within(task, seconds, 3) if model == "LC" else Figure(task, duration(seconds))
    policies = [["product", "age", "amount"], *(["annuity_due", 60 + n % 30, 1000 + n] for n in range(10_000))]
    others = {
        "SIMULATE_VALUE, CBD, 10,000 paths": lambda: xl.SIMULATE_VALUE(cbd, "annuity_due", 65, 0.03),
        "SIMULATE_FAN, life expectancy, 10,000 paths of 50 years": lambda: xl.SIMULATE_FAN(fit, "life_expectancy", 65),
        "SIMULATE_PORTFOLIO, 10,000 policies, 10,000 paths": lambda: xl.SIMULATE_PORTFOLIO(fit, policies, 0.03),
        "MARKET_PRICE_OF_RISK, CBD, 10,000 paths": lambda: xl.MARKET_PRICE_OF_RISK(cbd, 65, 0.04, 25, spread=0.002),
    }
    for task, call in others.items():
        yield Figure(task, duration(cold_seconds(call, 1)))


def figures():
    yield from speed_figures()
    if sys.platform != "win32":
        yield from (_alone(task, call) for task, call in AT_THE_LIMITS.items())
