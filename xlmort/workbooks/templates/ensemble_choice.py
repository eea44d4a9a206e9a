"""The ensemble as a choice beside Lee-Carter, and the annuity on each."""

from xlmort.workbooks import look
from xlmort.workbooks.book import Book, DataBlocks
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.wording import worded

ENSEMBLE = "ENSEMBLE"
CHOSEN = f'model="{ENSEMBLE}"'
MODEL_NOTE = "LC is Lee-Carter. ENSEMBLE mixes several trends, and its intervals have a tested record."
_FEWEST_YEARS = 5


def suits_ensemble(data: TemplateData) -> bool:
    years = data.population.rates.select(years=data.years).years
    return data.has_exposures and years.is_single and len(years) >= _FEWEST_YEARS


def ensemble_fit(data: DataBlocks) -> str:
    """Formula text. It reads the step `exclusion`, which `add_comparison` defines."""
    return f"ENSEMBLE_FIT({data.arguments}, fit_ages, fit_years, exclusion)"


def add_comparison(book: Book, data: DataBlocks, lee_carter: str, projection: str = "") -> None:
    """The results `annuity_lee_carter`, `annuity_ensemble` and `annuity_other`, which is on the one not chosen.

    `lee_carter` is the text of that fit, and `projection` that of PROJECT_RATES's further arguments.
    """
    book.step("exclusion", "Years given no weight, as an option", '="exclude="&excluded_years')
    note = "Whichever model is chosen, both are priced here. One that cannot be fitted to the window shows n/a."
    sheet = book.plan.sheet("Models", "Lee-Carter beside the ensemble", note)
    sheet.put_rows("A4", [["Model", worded("Annuity at {pricing_age}"), "Against Lee-Carter"]], Style.HEADER)
    sheet.set_widths(16, 16, 19)
    fits = (("lee_carter", "Lee-Carter", lee_carter), ("ensemble", "The ensemble", ensemble_fit(data)))
    for row, (key, label, fit) in enumerate(fits, 5):
        price = f"ANNUITY_DUE(CLOSE_TABLE(PROJECT_RATES({fit}{projection})), pricing_age, interest,, valuation_year)"
        sheet.put((row, 1), label, Style.LABEL)
        cell = sheet.put((row, 2), Formula(f'=IFERROR({price}, "n/a")'), Style.RESULT, look.FACTOR)
        book.side_issues[cell] = label
        book.result(
            f"annuity_{key}",
            f"Annuity of 1 a year on {label.replace('The', 'the')}",
            f"={cell}",
            note="Whichever model is chosen.",
        )
    sheet.put("C6", Formula('=IFERROR(B6/B5-1, "n/a")'), Style.RIGHT, "+0.0%;-0.0%;0.0%")
    book.result(
        "annuity_other", f'The same annuity on {{IF({CHOSEN}, "Lee-Carter", "the ensemble")}}',
        f"=IF({CHOSEN}, annuity_lee_carter, annuity_ensemble)", note="The Models sheet has both.",
    )  # fmt: skip
