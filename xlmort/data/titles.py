"""What the lines above a table say about it: its measure, its unit, its years and its population."""

import re

from xlmort.core.surface import Measure, Origin, Sex
from xlmort.data.headers import per_named
from xlmort.data.vocabulary import (
    OTHER_KINDS,
    column_kind,
    is_applied,
    kinds_in,
    names_mortality,
    plain,
    sex_in,
    symbol_in,
)

HMD_MEASURES = {
    "deaths": Measure.DEATHS,
    "exposure to risk": Measure.EXPOSURE,
    "death rates": Measure.MX,
    "population size": Measure.POPULATION,
    "life tables": None,
    "life expectancy at birth": None,
    "births": None,
}
_HMD_TITLE = re.compile(
    rf"(?:([^()]{{1,100}}?)[ ,]+)?({'|'.join(HMD_MEASURES)}) (\((?:period|cohort|abridged|\d-year)[^)]*\))"
    r"[ ,]*(females|males|total)?",
    re.IGNORECASE,
)
_BIRTH = re.compile(
    r"^cohort_|\(cohort,? \d+x\d+\)|years?.of.birth|birth.?(?:year|cohort)|\byob\b|\bborn in\b"
    r"|by (?:cohort|generation)\b"
    r"|geburts?jahr|jahrgang|annees? de naissance|par generation|geboortejaar|anos? de nacimiento|ann[oi] di nascita"
    r"|ετ\w+ γεννησησ|per generazion|por generacion"
)
_GENERATION = re.compile(
    r"\bcohort (?:life |mortality |death )?(?:tables?|rates|probabilit|[qml]x)|\bgeneration (?:life |mortality )?table"
    r"|(?:generationen|kohorten)\w*tafel|generatietafel|cohorttafel|tables? (?:de mortalite )?de generation"
)
_CALENDAR = re.compile(r"calendar|kalenderja|calendaire|annee civile|\bperiod_|\(period")
_BIRTH_HEADING = re.compile(
    r"cohort|coort|kohort|genera(?:tion|tie|zion|cion)|\bof birth\b|^(?:years? )?born\b|^geboren|geburtsdatum"
    r"|de naissance|^nee?s? en\b|de nacimiento|^nacid|di nascita|^nat[ie] nel|γεννησησ|γενια|γενεα"
)
_PER_CENT = re.compile(r"\(%\)|\b(?:in|en) %|p(?:er|our) ?cent|pro[cz]ent|por ciento")
COUNTRIES = {
    entry[:2]: entry[3:]
    for entry in [
        "AD Andorra",
        "AL Albania",
        "AM Armenia",
        "AT Austria",
        "AZ Azerbaijan",
        "BA Bosnia and Herzegovina",
        "BE Belgium",
        "BG Bulgaria",
        "BY Belarus",
        "CH Switzerland",
        "CY Cyprus",
        "CZ Czechia",
        "DE Germany",
        "DK Denmark",
        "EE Estonia",
        "EL Greece",
        "ES Spain",
        "FI Finland",
        "FR France",
        "GE Georgia",
        "HR Croatia",
        "HU Hungary",
        "IE Ireland",
        "IS Iceland",
        "IT Italy",
        "LI Liechtenstein",
        "LT Lithuania",
        "LU Luxembourg",
        "LV Latvia",
        "MC Monaco",
        "MD Moldova",
        "ME Montenegro",
        "MK North Macedonia",
        "MT Malta",
        "NL Netherlands",
        "NO Norway",
        "PL Poland",
        "PT Portugal",
        "RO Romania",
        "RS Serbia",
        "RU Russia",
        "SE Sweden",
        "SI Slovenia",
        "SK Slovakia",
        "SM San Marino",
        "TR Türkiye",
        "UA Ukraine",
        "UK United Kingdom",
        "XK Kosovo*",
    ]
}
_MORE_COUNTRIES = (
    "England and Wales,Scotland,Northern Ireland,East Germany,West Germany,United States,Canada,Australia,"
    "New Zealand,Japan,Taiwan,Hong Kong,Korea,Israel,Chile"
)
_COUNTRY_NAMES = {plain(name).rstrip("*"): name for name in (*COUNTRIES.values(), *_MORE_COUNTRIES.split(","))} | {
    "usa": "United States",
    "u.s.a": "United States",
    "england & wales": "England and Wales",
    "czech republic": "Czechia",
}
_COUNTRY = re.compile(rf"\b(?:{'|'.join(map(re.escape, sorted(_COUNTRY_NAMES, key=len, reverse=True)))})\b")
_LONGEST = 1000


def hmd_title(title: str) -> re.Match[str] | None:
    """The country, the measure, the grain and the sex in a title of the Human Mortality Database."""
    return _HMD_TITLE.search(" ".join(title[:_LONGEST].split())) if "(" in title else None


def says_birth_years(text: str) -> bool:
    """Whether a corner, a header or a title says that the years are years of birth."""
    words = plain(text[:_LONGEST])
    return _BIRTH.search(words) is not None and not _CALENDAR.search(words)


def heads_birth_years(heading: str) -> bool:
    """Whether a few words that stand directly over a row of years make them years of birth."""
    words = plain(heading[:_LONGEST])
    return len(words.split()) <= 4 and _BIRTH_HEADING.search(words) is not None and not _CALENDAR.search(words)


def names_generation_table(text: str) -> bool:
    """Whether a title names a cohort or generation table, and does not say that its years are calendar years."""
    words = plain(text[:_LONGEST])
    return _GENERATION.search(words) is not None and not _CALENDAR.search(words) and "period" not in words


def title_kind(title: str) -> str:
    """The one kind of number that a title names, as `column_kind` words it, or ""."""
    title = title[:_LONGEST]
    if match := hmd_title(title):
        return HMD_MEASURES[match[2].casefold()] or ""
    kinds = {kind for kind in kinds_in(title) if kind != "ex"}
    if "improvement" in kinds and not is_applied(title):
        return "improvement"
    kinds.discard("improvement")
    if symbol := symbol_in(title):
        kinds.add(column_kind(symbol[0]))
    if names_mortality(title) or is_applied(title) or len(kinds) > 1:
        kinds -= set(OTHER_KINDS)
    return kinds.pop() if len(kinds) == 1 else ""


def title_per(title: str) -> int:
    """The number of lives to which a title says that its rates refer."""
    pieces = (title[start : start + 80] for start in range(0, min(len(title), _LONGEST), 50))
    per = max(map(per_named, pieces), default=1)
    return 100 if per == 1 and _PER_CENT.search(plain(title[:_LONGEST])) else per


def origin_of(title: str, names: tuple[str, ...] = (), by_birth: bool = False) -> Origin:
    """The country and sex that a series' own `names` give, or else its title, where they name just one."""
    texts = (" ".join(names), title[:_LONGEST])
    found = next(filter(None, ({_COUNTRY_NAMES[name] for name in _COUNTRY.findall(plain(t))} for t in texts)), set())
    country = found.pop() if len(found) == 1 else ""
    if not country and (match := hmd_title(title)):
        country = (match[1] or "").rpartition(":")[2].strip(" ,")
    letters = {"M": Sex.MALE, "F": Sex.FEMALE, "T": Sex.TOTAL}
    sexes = {sex for name in names if (sex := letters.get(name) or sex_in(name))}
    if len(sexes) > 1:  # "Total" may be said of causes or regions
        sexes.discard(Sex.TOTAL)
    if not sexes and sex_in(title) in (Sex.MALE, Sex.FEMALE):
        return Origin(country, sex_in(title), by_birth)
    return Origin(country, sexes.pop() if len(sexes) == 1 else None, by_birth)
