"""The headers of a member list, as administrators write them."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.data.cells import shown, text_of

_BIRTH = "born, dob, birth, birth date, birthdate, date of birth"
_PARTNERS = ("spouse", "partner", "dependant", "dependent", "beneficiary")


def _of_spouse(names: str) -> str:
    return ", ".join(f"{who} {name}" for who in _PARTNERS for name in names.split(", "))


_OTHER_NAMES = {
    "id": "member, member id, member no, member number, member ref, member reference, membership no, "
    "membership number, ref, ref no, reference, policy, policy no, policy number, participant id, employee id",
    "sex": "gender, member sex, member gender, m f",
    "born": f"{_BIRTH}, member dob, member date of birth",
    "pension": "annual pension, pension pa, pension p a, pension per annum, pension per year, pension a year, "
    "yearly pension, current pension, pension amount, amount, annual amount, annual benefit, accrued pension, "
    "current annual pension, gross pension, pension in payment, revalued pension",
    "status": "member status, member type, category, type",
    "tranche": "element, pension element, benefit tranche",
    "starts": "start, start date, retirement date, date of retirement, dor, nrd, normal retirement date, "
    "pension start, pension start date, commencement date, date retired",
    "retirement_age": "nra, npa, normal retirement age, normal pension age, pension age",
    "ends": "end, end date, pension end, pension end date, cease date",
    "increase": "increases, pension increase, pension increases, increase rate, increase type, escalation, "
    "escalation rate, indexation, cola, increase in payment",
    "increase_floor": "floor, increase min",
    "increase_cap": "cap, increase max",
    "revaluation": "reval, revaluation rate, revaluation type, revaluation in deferment, increase in deferment",
    "revaluation_floor": "revaluation min",
    "revaluation_cap": "revaluation max",
    "spouse_share": _of_spouse("share, fraction, percent, percentage, pct, proportion, pension percent")
    + ", reversion, survivor percent",
    "deferment_share": "death in deferment share, did share",
    "spouse_born": _of_spouse(_BIRTH),
    "spouse_sex": _of_spouse("sex, gender"),
    "married": "proportion married, percent married, married percent, marital status",
    "age_gap": "age difference, spouse age gap, spouse age difference",
    "guarantee_end": "guarantee end date, guarantee expiry, guarantee expiry date, guaranteed to, guaranteed until",
    "guarantee": "guarantee period, guarantee years, guarantee term",
    "factor": "mortality factor, mortality multiplier",
    "spouse_factor": "spouse mortality factor",
}
PER_TRANCHE = ("increase", "increase_floor", "increase_cap", "revaluation", "revaluation_floor", "revaluation_cap")
_REQUIRED = ("sex", "born", "pension")

_PERSONAL = re.compile(
    r"\b((sur|fore|first|last|full)?names?|initials|title|address\w*|street|town|city|county|post ?code|zip|e ?mail|"
    r"\w*phone|mobile|nino|ni|national insurance|ssn|social security|bank|iban|sort code|notes?|comments?)\b"
)
_ABOUT_BENEFITS = re.compile(
    r"pension|benefit|spouse|partner|widow|surviv|increas|escal|reval|guarant|gmp|lump|retire|death|died|frequen|factor|"
    r"deceased|\b(dead|dod|alive)\b|suspend|currenc|bridg|temporar|\bavc"
)
_AMOUNT = re.compile(r"\b(pension|benefit|amount|annuity)\b")
_NOT_YEARLY = re.compile(r"\b(month\w*|pm|pcm|week\w*|pw|quarter\w*|fortnight\w*|000s?)\b")
_NO_TRANCHE = re.compile(  # a label of another life's pension, of a sum, of an earlier day, or of another unit
    rf"\b({'|'.join(_PARTNERS)}|widow\w*|surviv\w*|child\w*|contingent|reversion\w*|death|total|leaving|dol|exit|"
    rf"previous|prior|last|original|initial)\b|{_NOT_YEARLY.pattern}"
)


def _words(header: object) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text_of(header)).casefold().replace("%", " percent ")
    text = re.sub(r"['\u2019]s\b|\.|\b(gbp|usd|eur|dd|mm|yyyy)\b", "", text)
    return " ".join(re.findall(r"[^\W_]+", text)).replace("spouses", "spouse")


_MEANINGS = {
    _words(other).replace(" ", ""): name
    for name, others in _OTHER_NAMES.items()
    for other in (name, *others.split(","))
}


def column_meaning(header: object) -> str | None:
    """The column of a member list that a header names, if any."""
    words = _words(header)
    bare = re.sub(r" (percent|pa|per annum|per year)$", "", words)
    return _MEANINGS.get(words.replace(" ", "")) or _MEANINGS.get(bare.replace(" ", ""))


def is_personal(header: object) -> bool:
    """Whether a column names or reaches a person, and plays no part in a value."""
    return column_meaning(header) is None and bool(_PERSONAL.search(_words(header)))


def is_header_row(row: Sequence[Any]) -> bool:
    return sum(isinstance(cell, str) and column_meaning(cell) is not None for cell in row) >= 2


@dataclass(frozen=True)
class MemberHeaders:
    """The place of each column. `tranches` has, for each pension of a row, the places of the columns of its own."""

    places: dict[str, int] = field(default_factory=dict)
    tranches: list[dict[str, int]] = field(default_factory=list)
    in_percent: frozenset[str] = frozenset()  # the columns whose headers say so


def _tranche_columns(others: dict[int, str]) -> list[dict[str, int]]:
    """Columns such as pension_pre97 and increase_pre97, with the label on either side. Without an increase of its
    own, a column such as "pension at leaving" is no tranche, and nor is "spouse pension" with one."""
    found: dict[str, dict[str, int]] = {}
    for place, words in others.items():
        for name in sorted(("pension", *PER_TRANCHE), key=len, reverse=True):
            spaced = name.replace("_", " ")
            if match := re.fullmatch(rf"{spaced} ?(.+)|(.+) {spaced}", words):
                found.setdefault(match[1] or match[2], {}).setdefault(name, place)
                break
    paired = {label: columns for label, columns in found.items() if {"pension", "increase"} <= set(columns)}
    return [columns for label, columns in paired.items() if not _NO_TRANCHE.search(label)]


def read_member_headers(header: Sequence[Any], filled: Sequence[bool], ignore: Sequence[str]) -> MemberHeaders:
    """`filled` says which columns hold anything. The refusals read on from the argument's name."""
    ignored = {_words(name).replace(" ", "") for name in ignore}
    places: dict[str, int] = {}
    others: dict[int, str] = {}
    for place, cell in enumerate(header):
        words = _words(cell)
        if words.replace(" ", "") in ignored or is_personal(cell) or not (words or filled[place]):
            continue
        if not words:
            raise InputError(f"has no header over its column {place + 1}. Give it one, or leave the column out.")
        if (name := column_meaning(cell)) is None:
            others[place] = words
        elif places.setdefault(name, place) != place:
            raise InputError(
                f"has the columns {shown(header[places[name]])} and {shown(cell)}, which both mean {name}. "
                f'Rename one, or add option "ignore={words.replace(" ", "_")}".'
            )
    tranches = [{"pension": places["pension"]}] if "pension" in places else []
    tranches += _tranche_columns(others)
    for name in _REQUIRED:
        if name not in places and not (name == "pension" and tranches):
            amounts = [place for place, words in others.items() if name == "pension" and _AMOUNT.search(words)]
            cure = f" {_cure(others[amounts[0]], header[amounts[0]])}" if amounts else ""
            raise InputError(
                f'has no column headed "{name}". It needs sex, born and pension (the amount a year).{cure}'
            )
    used = {place for tranche in tranches for place in tranche.values()}
    _account_for({place: words for place, words in others.items() if place not in used}, header)
    in_percent = frozenset(name for name, place in places.items() if re.search("percent|pct", _words(header[place])))
    return MemberHeaders(places, tranches, in_percent)


def _cure(words: str, header: object) -> str:
    """For a column that looks like the pension, in a list that has none."""
    if _NOT_YEARLY.search(words):
        return f'Turn {shown(header)} into the whole amount a year, and head it "pension".'
    return f'If {shown(header)} is that, at the valuation date, head it "pension".'


def _account_for(unknown: dict[int, str], header: Sequence[Any]) -> None:
    """A column that may hold a term of the pension is refused. Any other is left out, with a warning."""
    for place, words in unknown.items():
        near = difflib.get_close_matches(words.replace(" ", ""), _MEANINGS, n=1, cutoff=0.85)
        if near or _ABOUT_BENEFITS.search(words):
            cure = f'Head it "{_MEANINGS[near[0]]}"' if near else "Head it as XLMORT_HELP lists the columns"
            if not near and re.search(r"death|died|deceased|\b(dead|dod)\b", words) and not _AMOUNT.search(words):
                cure = "Take out the members who have died, and the column"
            elif not near and re.fullmatch(rf"({'|'.join(_PARTNERS)}|widow\w*) pension( pa)?", words):
                cure = 'Give it as a share of the member\'s, headed "spouse_share"'
            elif not near and re.fullmatch(r".+ pension|pension .+", words) and not _NO_TRANCHE.search(words):
                cure = f'If it is a tranche, add a column "{words.replace("pension", "increase")}"'
            raise InputError(
                f"has a column {shown(header[place])}, which may bear on the value but is not understood. "
                f'{cure}, or if it plays no part, add option "ignore={words.replace(" ", "_")}".'
            )
    if unknown:
        names = " ".join(words.replace(" ", "_") for words in unknown.values())
        warn(
            f"members has columns that are not understood: {', '.join(shown(header[place]) for place in unknown)}. "
            f'They play no part in the value. Rename any that should, and add option "ignore={names}" for the rest.'
        )
