"""What it does to a price to leave the valuation year at the end of old data."""

from datetime import date

from xlmort import functions
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.central_basis import central_basis

_INTEREST = 0.03


def stale_year_note(data: TemplateData) -> list[str]:
    """For `xlmort new` to print. The workbook itself never depends on today's date."""
    valued, now = data.first_valued_year, date.today().year
    if "valuation-year" in data.settings or valued >= now:
        return []
    try:
        with collected():  # the workbook's own fit gives the same warnings
            basis = central_basis(data.population, data, now)
            then, today = (functions.ANNUITY_DUE(basis, PRICED_AGE, _INTEREST, year=year) for year in (valued, now))
    except InputError:
        return []
    return [
        f"the valuation year is {valued}, the first after those fitted. The annuity is then "
        f"{abs(then / today - 1):.1%} {'below' if then < today else 'above'} its price for {now}. "
        f"To price for {now}, add --valuation-year {now}."
    ]
