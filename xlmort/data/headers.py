"""What a header, a corner cell or a title says about the numbers under it."""

import re
import unicodedata

from xlmort.core.surface import Measure
from xlmort.data.cells import text_of

_SYNONYMS = {
    "age": "ages x agex agegroup agegroups ageband ageclass agelabels agelastbirthday attainedage exactage "
    "ageinyears ηλικια ηλικιεσ ομαδαηλικιων alter edad eta leeftijd",
    "year": "years calendaryear yr period time timeperiod yearofdeath ετοσ jahr annee ano anno jaar",
    "cohort": "born birthyear yearofbirth birthcohort yob generation",
    "mx": "nmx centraldeathrate centraldeathrates centralrate",
    "qx": "nqx q deathprobability probabilityofdeath probabilityofdying",
    "lx": "survivors",
    "ex": "lifeexpectancy",
    "deaths": "death numberofdeaths deathcount deathcounts dxt θανατοι deces sterbefalle defunciones decessi",
    "exposure": "exposures exposuretorisk exposedtorisk centralexposure personyears ext εκθεση",
    "population": "populations pop populationsize πληθυσμοσ bevolkerung poblacion popolazione",
    "births": "livebirths γεννησεισ",
    "male": "males men m ανδρεσ αρρενεσ hommes manner",
    "female": "females women f γυναικεσ θηλεισ femmes frauen",
    "total": "t both bothsexes persons all συνολο",
    "sex": "gender φυλο sexe geschlecht sexo",
}
_CANONICAL = {word: name for name, words in _SYNONYMS.items() for word in words.split()}
_MEASURES = {measure.value: measure for measure in Measure}
_PER = re.compile(r"(?:per|/|[x\u00d7*]) ?(100|1[ ,.]?000|10[ ,.]?000|100[ ,.]?000)(?![\d,.])|^(1,?000) ?(?=[qm])")
_AGE_HEADER = re.compile(r"age ?\(.*\)|.* age(?: groups?)?(?<!issue age)(?<!ultimate age)")
_BY_COHORT = re.compile(r"^cohort_|\(cohort,? \d+x\d+\)")

# Columns that tell series apart even when they hold numbers, and columns that only annotate a row.
KEYS = frozenset({"sex", "country", "geo", "region", "state", "area", "cause", "series", "group", "popname", "smoker"})
_REMARK = re.compile(
    r"(?:obs|conf)?(?:flags?|status)|(?:foot)?notes?|comments?|source|lastupdate|openinterval|id|index"
)


def canonical(cell: object) -> str:
    """One spelling for each header: "Age group" is age, and "q(x)" and "qx per 1,000" are qx."""
    text = text_of(cell)[:80]
    if text in ("Lx", "L(x)"):
        return "nlx"
    if text in ("M(x)", "Dx", "Ex"):  # commutation columns, or deaths and exposures
        return text
    text = _PER.sub("", text.casefold()).replace("%", "percent")  # "qx (%)" may stand over 1.5 or over 1.5%
    if text in ("a(x)", "d(x)"):  # in American tables a(x) is an annuity, and D(x) a commutation column
        return text
    if _AGE_HEADER.fullmatch(text):
        return "age"
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFD", text)))
    return _CANONICAL.get(letters, letters)


def measure_named(cell: object) -> Measure:
    """The measure that a corner or header names, alone or with other words: "deaths", "Male deaths", "cohort_mx"."""
    if type(cell) is str and cell in _MEASURES:
        return _MEASURES[cell]
    if (name := canonical(cell)) in _MEASURES:
        return _MEASURES[name]
    words = [canonical(word) for word in re.split(r"[\s_,;:\\/-]+", _PER.sub("", text_of(cell)[:80]))]
    named = [word for word in words if word not in ("", "male", "female", "total", "cohort", "age", "year")]
    return _MEASURES.get(named[0], Measure.UNKNOWN) if len(named) == 1 else Measure.UNKNOWN


def per_named(cell: object) -> int:
    """1000 for "qx per 1,000" or "1000qx", and otherwise 1."""
    match = _PER.search(text_of(cell)[:80].casefold())
    if not match:
        return 1
    return int(re.sub(r"\D", "", match[1] or match[2]))


def is_remark(cell: object) -> bool:
    return _REMARK.fullmatch(canonical(cell)) is not None


def says_cohort(text: str) -> bool:
    """Whether a corner (cohort_mx) or an HMD title says that the years are years of birth."""
    return _BY_COHORT.search(text.casefold()) is not None
