"""How records are read, and how their time is cut."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from xlmort.core.axes import Window
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.data.dates import DateOrder, DateSystem

OLDEST = 125  # nobody is known to have lived to this age


class AgeBasis(StrEnum):
    LAST = "last"
    NEAREST = "nearest"


class RateYear(StrEnum):
    AGE = "age"
    POLICY_YEAR = "policy-year"
    YEAR = "year"


class RoundUp(StrEnum):
    YEAR_END = "year-end"
    WHOLE_YEAR = "whole-year"


class BadRows(StrEnum):
    REFUSE = "refuse"
    SKIP = "skip"


class IdenticalRows(StrEnum):
    KEEP = "keep"
    DROP = "drop"


@dataclass(frozen=True)
class RecordRules(TakesChoices):
    """`start` and `end` are cells, as they are dates or ages according to the records. `headers` is by role."""

    start: object
    end: object
    headers: Mapping[str, str] = field(default_factory=dict)
    decrement: str | None = None
    ages: Window | None = None
    age: AgeBasis = AgeBasis.LAST
    exit_day: bool = True
    last_day_entrants: bool = True
    bad_rows: BadRows = BadRows.REFUSE
    identical: IdenticalRows = IdenticalRows.KEEP
    date_system: DateSystem = DateSystem.FROM_1900
    date_order: DateOrder | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ages and (self.ages.last > 150 or self.ages.only):
            raise InputError('option ages needs a first and a last age, such as "60 to 95".')


@dataclass(frozen=True)
class Cutting(TakesChoices):
    """`durations` holds the completed years at which bands start. `rate_year` is None to follow from the rest."""

    initial: bool = False
    rate_year: RateYear | None = None
    round_up: RoundUp = RoundUp.YEAR_END
    durations: tuple[int, ...] = ()
    part_years: bool = True
    counts: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(not 0 <= start <= OLDEST for start in self.durations):
            raise InputError("option durations lists the completed years at which bands start, such as 0 1 2 5.")
        if self.round_up is not RoundUp.YEAR_END and not self.initial:
            raise InputError("option round_up applies to initial exposure. Add exposure=initial, or leave it out.")
