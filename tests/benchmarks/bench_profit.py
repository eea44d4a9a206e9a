"""Profit tests: beside lifelib's vectorised BasicTerm_M, at 100,000 model points, and as a rate card.

lifelib is found by import, or in the Python that the variable XLMORT_PEERS_PYTHON names.
"""

import json
import os
import subprocess
import sys

import numpy as np

from tests.benchmarks.timing import Figure, cold_seconds, duration, peak_megabytes, within
from tests.profit.profit_bases import LIFELIB_OPTIONS, TABLE, as_rows, frame, lifelib_basis, lifelib_points, one
from xlmort.core.model_warnings import collected
from xlmort.functions import PROFIT_TEST

PEER = """
import json, pathlib, time
import lifelib, modelx
model = modelx.read_model(pathlib.Path(lifelib.__file__).parent / "libraries" / "basiclife" / "BasicTerm_M")
times = []
for _ in range(3):
    model.clear_all()
    start = time.process_time()
    values = model.Projection.result_pv()
    times.append(time.process_time() - start)
print(json.dumps([min(times), model.Projection.premium_pp().tolist(), values["PV Net Cashflow"].tolist()]))
"""
RESERVING = "interest=2%; factor=120%; lapse_factor=50%"
EVERYTHING = (
    "step=month; initial=300; yearly=60; inflation=2%; commission=110%; upfront; clawback=2; reinsured=30%; "
    "reinsurance_loading=5%; tax=25%; zeroise; capital_reserve=4%; capital_at_risk=0.1%; hurdle=9%"
)


def beside_lifelib(points, basis):
    python = os.environ.get("XLMORT_PEERS_PYTHON", sys.executable)
    peer = subprocess.run([python, "-c", PEER], capture_output=True, text=True)
    task = f"lifelib's {len(points):,} model points"
    if peer.returncode:
        yield Figure(task, "lifelib did not run: install it, or name its Python in XLMORT_PEERS_PYTHON")
        return
    theirs, premiums, expected = json.loads(peer.stdout.splitlines()[-1])

    def values(monthly, output="values"):
        rows = as_rows(points.assign(premium=12 * monthly))
        return lambda: PROFIT_TEST(rows, *basis, output=output, options=LIFELIB_OPTIONS)

    # lifelib finds its premiums from the values of the claims, so a call for those is timed too.
    first, second = values(1.0), values(np.array(premiums))
    seconds = cold_seconds(first, 3) + cold_seconds(second, 3)
    gap = np.abs(frame(second())["npv"] - expected).max()
    measured = f"{duration(seconds)}, {theirs / seconds:.1f} times lifelib ({duration(theirs)}); within {gap:.0e}"
    yield Figure(f"{task}: premiums, then present values", measured, "5 times", theirs > 5 * seconds and gap < 1e-8)
    seconds = cold_seconds(values(np.array(premiums), "policies"), 3)
    yield Figure(f"{task}: each IRR and payback", f"{duration(seconds)}, {theirs / seconds:.1f} times lifelib")


def many_points(count, seed=1):
    """Term insurance on both sexes, at 45 ages and 26 terms, with a loading on smokers."""
    rng = np.random.default_rng(seed)
    ages, amounts = rng.integers(20, 65, count), 1000.0 * rng.integers(10, 1000, count)
    columns = {
        "product": ["life_insurance"] * count, "age": ages.tolist(), "term": rng.integers(5, 31, count).tolist(),
        "sex": rng.choice(["M", "F"], count).tolist(), "factor": rng.choice([1.0, 1.8], count).tolist(),
        "amount": amounts.tolist(), "premium": (150 + amounts * 8e-5 * 1.1 ** (ages - 5)).round(2).tolist(),
        "premium_frequency": [12] * count,
    }  # fmt: skip
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def figures():
    with collected():
        basis = lifelib_basis()
        yield from beside_lifelib(lifelib_points(), basis)
        policies, women = many_points(100_000), [TABLE[0], *([age, 0.7 * q if q < 1 else q] for age, q in TABLE[1:])]

        def book(output, reserves, options):
            given = {"output": output, "options": options, "female_mortality": women}
            return cold_seconds(lambda: PROFIT_TEST(policies, TABLE, *basis[1:], reserves, **given), 1)

        for output in ("summary", "values", "policies"):
            yield within(f"100,000 points, monthly: {output}", book(output, None, LIFELIB_OPTIONS), 2)
        for output in ("summary", "policies"):
            task = f"With zeroised reserves, capital, tax and reinsurance: {output}"
            yield within(task, book(output, RESERVING, EVERYTHING), 2)
        megabytes = peak_megabytes()
        yield Figure("Peak memory", f"{megabytes:.0f} MB", "under 1 GB", megabytes < 1000)
        policy = one(product="life_insurance", age=40, amount=250_000, premium_frequency=12)
        card = {"output": "rate_card", "ages": "20-69", "terms": "5 10 15 20 25 30 35 40"}
        card["options"] = f"{EVERYTHING}; target_irr=10%"
        seconds = cold_seconds(lambda: PROFIT_TEST(policy, TABLE, 0.04, basis[2], RESERVING, **card), 3)
        yield within("A rate card of 50 ages by 8 terms, monthly, with all of those", seconds, 0.2)
