"""The limits on rates and lengths of time, which are the same for a cell and for an object made in Python."""

from xlmort.core.errors import InputError

PLAUSIBLE_RATE = 0.25
LONGEST_TERM = 300
MOST_PAYMENTS = 366


def check_rate(rate: float, any_rate: bool) -> float:
    """Refuse a percentage typed as a number. The message reads on from the rate's name."""
    if abs(rate) > PLAUSIBLE_RATE and not any_rate:
        raise InputError(
            f"is {rate:g}, which is {100 * rate:g}% a year. For {rate:g}% give {rate / 100:g}; "
            "if the rate is meant, add option any_rate."
        )
    if not -0.99 <= rate <= 100:
        raise InputError(f"is {rate:g}. Give a rate from -99% to 10,000% a year.")
    return rate


def check_named_rate(name: str, rate: float, any_rate: bool) -> None:
    """As `check_rate`, for a field of an object."""
    try:
        check_rate(rate, any_rate)
    except InputError as error:
        raise InputError(f"{name} {error}".replace("add option any_rate", "give any_rate=True")) from None


def check_years(name: str, years: float, longest: float = LONGEST_TERM) -> None:
    if not 0 <= years <= longest:
        raise InputError(f"{name} is {years:g}. Give a number of years from 0 to {LONGEST_TERM}.")
