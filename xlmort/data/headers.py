"""What a header, a corner cell or a title says about the numbers under it."""

import re
import unicodedata
from functools import lru_cache

from xlmort.core.surface import Measure, Sex
from xlmort.data.cells import text_of
from xlmort.data.vocabulary import SEX_WORDS, column_kind, plain

_SYNONYMS = {
    "age": "ages x agex agegroup agegroups ageband ageclass agelabels agelastbirthday attainedage exactage "
    "ageinyears ηλικια ηλικιεσ ομαδαηλικιων alter edad eta leeftijd anb alb agenearestbirthday agenextbirthday "
    "altersgruppe altersjahre lebensalter groupedage classedage leeftijdsgroep edades grupodeedad classedieta",
    "year": "years calendaryear yr period time timeperiod yearofdeath ετοσ jahr annee ano anno jaar kalenderjahr "
    "jahre annees kalenderjaar perioden periode periodo",
    "cohort": "born birthyear yearofbirth birthcohort yob generation geburtsjahr geburtsjahrgang jahrgang "
    "anneedenaissance geboortejaar anodenacimiento annodinascita ετοσγεννησησ cohorts generations cohorte cohortes "
    "kohorte geburtskohorte coorte generazione generacion generatie γενια γενεα",
    "mx": "nmx centraldeathrate centraldeathrates centralrate",
    "qx": "nqx q deathprobability probabilityofdeath probabilityofdying",
    "lx": "survivors",
    "ex": "lifeexpectancy",
    "deaths": "death numberofdeaths deathcount deathcounts dxt θανατοι deces sterbefalle defunciones decessi "
    "todesfalle overledenen sterfgevallen muertes morti",
    "exposure": "exposures exposuretorisk exposedtorisk centralexposure personyears ext εκθεση exposition "
    "exposicion esposizione esposti expositie blootstelling personenjahre",
    "population": "populations pop populationsize πληθυσμοσ bevolkerung poblacion popolazione bevolking",
    "births": "livebirths γεννησεισ geburten naissances geboorten nacimientos nascite",
    "male": " ".join(["m", *(word for word, sex in SEX_WORDS.items() if sex is Sex.MALE)]),
    "female": " ".join(["f w", *(word for word, sex in SEX_WORDS.items() if sex is Sex.FEMALE)]),
    "total": "t both bothsexes persons all συνολο insgesamt gesamt ensemble totaal totale ambossexos",
    "sex": "gender φυλο sexe geschlecht sexo geslacht sesso",
}
_CANONICAL = {word: name for name, words in _SYNONYMS.items() for word in words.split()}
_COMMUTATION = ("M(x)", "Dx", "Ex")  # or, the last two, deaths and exposures
_MEASURES = {measure.value: measure for measure in Measure}
_PER = re.compile(
    r"(?:per|\bpour|\bje|\bpro|\bpor(?: cada)?|ανά|/|[x\u00d7*]) ?"
    r"(100|1[ ,.\u00a0]?000|10[ ,.\u00a0]?000|100[ ,.\u00a0]?000)(?!\d|[,. ]\d)|^(100|1(?:0?0)?,?000) ?(?=[qm])"
    r"|(?:[x\u00d7*] ?|per |^)10(?:\^|\*\*)([2-6])(?!\d)|(?:[x\u00d7*] ?|per |^)10([²³⁴⁵⁶])"
    r"|‰|(?:per|pour|por|pro) ?(?:mille|mil|thousand)\b"
)
_AGE_HEADER = re.compile(
    r"age ?\(.*\)|.* age(?: groups?)?(?<!issue age)(?<!ultimate age)"
    r"|(?:exact |attained |completed |genaues |vollendetes )?(?:age|alter|edad|eta|leeftijd|ηλικια)"
    r"(?:,? (?:[xy]|anb|alb|exact[ae]?|esatta|revolu|cumplida))? ?(?:\(.*\))?"
    r"(?: ?(?:in|en) (?:years|jahren|jaren|annees|anos|anni))?"
)

# Columns that tell series apart even when they hold numbers, and columns that only annotate a row.
KEYS = frozenset({"sex", "country", "geo", "region", "state", "area", "cause", "series", "group", "popname", "smoker"})
_REMARK = re.compile(
    r"(?:obs|conf)?(?:flags?|status)|(?:foot)?notes?|comments?|source|lastupdate|openinterval|id|index"
)
# Columns of xlmort's own results that are parameters, statistics or sums of money; and those that are rates by year.
_STATISTIC = re.compile(
    r"(?:ax|b0?x|kt|gc|phi)\d*|se|sd|lower|upper|ratio|credibility|reserve|discount|volatility|bestestimate"
)
_SUMMARY_RATES = ("cruderate", "standardisedrate", "infantmortality")


def canonical(cell: object) -> str:
    """One spelling for each header: "Age group" is age, and "q(x)" and "qx per 1,000" are qx."""
    return _canonical(text_of(cell)[:80])


@lru_cache(maxsize=4096)
def _canonical(text: str) -> str:
    if text in ("Lx", "L(x)"):
        return "nlx"
    if text in _COMMUTATION:
        return text
    text = _PER.sub("", text.casefold()).replace("%", "percent")  # "qx (%)" may stand over 1.5 or over 1.5%
    if text in ("a(x)", "d(x)"):  # in American tables a(x) is an annuity, and D(x) a commutation column
        return text
    if _AGE_HEADER.fullmatch(plain(text)):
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
    named = [word for word in named if word != "period"] or named
    if len(named) == 1 and named[0] in _MEASURES:
        return _MEASURES[named[0]]
    return _MEASURES.get(kind_named(cell), Measure.UNKNOWN)


def kind_named(cell: object) -> str:
    """A header's `column_kind`, unless it is one of the commutation columns that look like a life table's."""
    return "" if cell in _COMMUTATION else column_kind(cell)


def without_per(text: str) -> str:
    return _PER.sub("", text)


def per_named(cell: object) -> int:
    """1000 for "qx per 1,000" or "1000qx", and otherwise 1."""
    match = _PER.search(text_of(cell)[:80].casefold())
    if not match:
        return 1
    if power := match[3] or match[4]:
        return int(10 ** unicodedata.digit(power))
    return int(re.sub(r"\D", "", match[1] or match[2] or "1000"))


def is_remark(cell: object) -> bool:
    return _REMARK.fullmatch(canonical(cell)) is not None


def is_statistic(cell: object) -> bool:
    """Whether a header names something that is neither a count nor a rate, such as bx or a standard error."""
    return _STATISTIC.fullmatch(canonical(cell)) is not None


def is_summary_rate(cell: object) -> bool:
    return canonical(cell) in _SUMMARY_RATES
