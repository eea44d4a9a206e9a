"""The longevity-risk template's statistics, in the words of its reports."""

from xlmort.workbooks import look
from xlmort.workbooks.reports import Reported

ANNUITY = (
    Reported("best_estimate", "Best estimate", note="On the central projection."),
    Reported("mean", "Mean over the futures"),
    Reported("sd", "Standard deviation"),
    Reported("p0.5", "1 future in 200 is below"),
    Reported("p5", "1 future in 20 is below"),
    Reported("p50", "Median"),
    Reported("p95", "1 future in 20 is above"),
    Reported("p99.5", "1 future in 200 is above"),
    Reported("p99.5_se", "  its Monte Carlo error", note="One standard error. More paths reduce it."),
)
ONE_YEAR = (
    Reported("best_estimate", "Annuity today", note="1 a year, on the central projection."),
    Reported("mean", "Mean after a year's new data"),
    Reported("sd", "Standard deviation"),
    Reported("p99.5", "1 year in 200 is above"),
    Reported("capital", "Capital, as a share of the value", look.PERCENT, "That value over the mean, less 1."),
    Reported("capital_se", "  its Monte Carlo error", look.PERCENT, "One standard error."),
    Reported("refits", "Refits", look.COUNT),
    Reported("failed", "  of which failed, and are left out", look.COUNT),
)
BOND = (
    Reported("best_estimate", "Best estimate", note="On the central projection."),
    Reported("mean", "Mean over the futures"),
    Reported("sd", "Standard deviation"),
    Reported("price", "Price, with the charge for risk"),
    Reported("price_se", "  its Monte Carlo error", note="One standard error."),
    Reported("spread", "Spread", "0.000%", "A year, taken off the interest rate."),
)
HEDGE = (
    Reported("best_estimate", "Annuity in arrears, best estimate"),
    Reported("best_notional", "Notional of the hedge", note="The amount that removes most variance."),
    Reported("correlation", "Correlation of the hedge with the annuity", "0.0%"),
    Reported("sd_unhedged", "Standard deviation, unhedged"),
    Reported("sd_hedged", "  hedged"),
    Reported("variance_reduction", "Share of the variance removed", "0.0%"),
    Reported("var_unhedged", "Value at risk at 99.5%, unhedged", note="The value of 1 future in 200, less the mean."),
    Reported("var_hedged", "  hedged"),
    Reported("var_reduction", "Share of the value at risk removed", "0.0%"),
)


def fan_columns(number_format: str) -> list[Reported]:
    words = {"p0.5": "0.5% are below", "p5": "5% are below", "p50": "Median", "p95": "5% are above"}
    percentiles = [Reported(key, label, number_format) for key, label in (words | {"p99.5": "0.5% are above"}).items()]
    return [Reported("Year", "Year", look.GENERAL), *percentiles]
