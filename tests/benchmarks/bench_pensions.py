"""A scheme with every date to the day, a third of it deferred, spouses, capped increases and a factor for each."""

import json
import subprocess
import sys
import time
from datetime import date
from functools import partial

from tests.benchmarks.timing import Figure, cold_seconds, duration, peak_megabytes, within
from xlmort import functions as F
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.pricing.pensions.made_up import made_up_members

TODAY = date(2026, 12, 31)
CURVE = [["Term", "Spot"], [1, 0.04], [10, 0.044], [30, 0.047], [50, 0.044]]
PRICES = [["Term", "Spot"], [1, 0.034], [10, 0.032], [30, 0.03], [50, 0.029]]


def fits():
    return [F.LC_FIT(*map(matrix_rows, denmark(sex)), ages="35 to 95") for sex in ("male", "female")]


def arguments(count):
    tables = [F.CLOSE_TABLE(F.PROJECT_RATES(fit, 120)) for fit in fits()]
    return made_up_members(count, TODAY), TODAY, *tables, CURVE, PRICES


def value(given):
    return F.PENSION_VALUE(*given, None, "increase_month=4; married=80%")


def figures():
    small, large = arguments(1_000), arguments(100_000)
    seconds = cold_seconds(lambda: value(large), runs=3)
    yield within("PENSION_VALUE, 100,000 members", seconds, 2)
    run = subprocess.run([sys.executable, "-m", __spec__.name], capture_output=True, check=True)
    million, megabytes = json.loads(run.stdout)
    ratio = million / seconds
    yield Figure("A million members", f"{duration(million)}, {ratio:.1f} times as long", "about 10 times", ratio < 12)
    yield Figure(
        "Peak memory for a million, with their cells", f"{megabytes:.0f} MB", "under 1,500 MB", megabytes < 1500
    )
    yield Figure("PENSION_VALUE, 1,000 members", duration(cold_seconds(lambda: value(small))))
    members, today, men, women, curve, prices = small
    for function in (F.PENSION_RUN_OFF, F.PENSION_ONE_YEAR_VAR):
        call = partial(function, members, today, men, women, curve, *fits(), prices)
        yield Figure(f"{function.name}, 1,000 members, 10,000 paths", duration(cold_seconds(call, runs=1)))


if __name__ == "__main__":
    given = arguments(1_000_000)
    start = time.process_time()
    value(given)
    print(json.dumps([time.process_time() - start, peak_megabytes()]))
