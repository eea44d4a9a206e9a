"""The ensemble on the United Kingdom's men and women aged 50-95 in 1980-2019, from whole HMD matrices."""

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.shared_files import hmd
from xlmort import functions as xl

WINDOW = "50 to 95", "1980 to 2019"


def figures():
    men, women = hmd("GBR_NP"), hmd("GBR_NP", "Female")
    both = [xl.STACK_POPULATIONS("men", one, "women", other) for one, other in zip(men, women, strict=True)]
    fit = xl.ENSEMBLE_FIT(*both, *WINDOW)

    def annuity():
        return xl.SIMULATE_VALUE(fit, "annuity_due", 65, 0.03, options="population=men")

    def capital():
        return xl.ONE_YEAR_VAR("ENSEMBLE", *men, 65, 0.03, options="ages={}; years={}".format(*WINDOW))

    return [
        within("ENSEMBLE_FIT, two sexes", cold_seconds(lambda: xl.ENSEMBLE_FIT(*both, *WINDOW)), 0.1),
        within("SIMULATE_VALUE on it, 10,000 paths of an annuity for life at 65", cold_seconds(annuity), 0.2),
        Figure("ONE_YEAR_VAR of the ensemble, 10,000 refits", duration(cold_seconds(capital, runs=1))),
    ]
