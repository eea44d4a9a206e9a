"""The symbols and phrases by which publishers say what a column or a table holds, in seven languages."""

import html
import re
import unicodedata
from functools import lru_cache

from xlmort.core.surface import Sex
from xlmort.data.cells import text_of

LIFE_TABLE_KINDS = ("mx", "qx", "px", "ax", "lx", "dx", "nLx", "Tx", "sx", "ex")
RATE_KINDS = ("qx", "mx", "lx")

_SYMBOL = re.compile(
    r"(?<![^\W_])(?:1,?000 ?)?[n15]?_?(?:([qlmdpets])_?(?:x|\(x(?:, ?[tn])?\))|([ql])_?(?:y|\(y\)))"
    r"(?![^\W_]|\s?\+|[- ]smok)",
    re.IGNORECASE,
)
# A column that is worked out from rates is not itself a column of rates.
_DERIVED = re.compile(
    r"\b(?:log|ln|logit|se|sd|std|error|variance|lower|upper|ci|ratio|change|diff\w*|margin)\b|x\)? ?/ ?[a-z]|^1 ?- ?\w"
)
_PHRASES = {
    "improvement": r"improvement|\bmi\b|projection scale|^scale\b|\bscale (?:mp|aa|bb|g2?)\b|\bmp-20\d\d|verbesserung"
    r"|amelioration|verbetering|mejora|migliorament|βελτιωσ",
    "qx": r"probabilit\w* (?:of|de|di|du) (?:dying|death|deces|mourir|muerte|morir|fallec\w+|morte)|death probabilit"
    r"|sterbe\W*wahr\W*schein|sterberisiko|quotients? de mortalite|sterftekans|overlijdenskans|riesgo de muerte"
    r"|πιθανοτητ\w+ θανατου",
    "mx": r"central (?:death |mortality )?rate|age.specific death rate|sterbeziffer|sterberate|sterftecijfer"
    r"|taux centra\w+|tasas? centra\w+|tass[oi] central\w|κεντρικ\w+ (?:δεικτ|ποσοστ)",
    "lx": r"^survivors\b|\bsurvivors (?:at|by|to|out|of)\b|number (?:of \w+ )?(?:left )?(?:alive|surviving|of surv)"
    r"|\b(?:uber\W*)?lebende\b|survivants|\b(?:over)?levenden\b|supervivientes|sobrevivientes|sopravviventi|επιζωντεσ",
    "px": r"probabilit\w* (?:of|de|di) (?:surviv|survie|superviv|sopravviv)|survival probabilit|uberlebenswahrsch"
    r"|overlevingskans|πιθανοτητ\w+ επιβιωσησ",
    "ex": r"life expectancy|expectation of life|lebens\W*erwartung|esperance de vie|levensverwachting"
    r"|esperanza de vida|speranza di vita|προσδοκ\w+ (?:ζωη|επιβιωσ)",
}
# Rates of something other than death, and multipliers. None of them is ever priced as q.
_OTHER_PHRASES = {
    "lapse": r"\blaps(?:e|es|ation)\b|surrender|withdrawal|turnover|persistency|storno|rachat|royement|afkoop|rescate"
    r"|riscatt|ακυρωσ|εξαγορ",
    "remarriage": r"remarriage|wiederverheirat",
    "incidence": r"incidence|inception|invalidisierung",
    "recovery": r"recovery|reaktivierung",
    "termination": r"termination",
    "factor": r"\bfactor(?:s|en|es)?\b|multiplier|faktor|facteur|fattor[ei]",
    "trend": r"trend\b",
}
OTHER_KINDS = (*_OTHER_PHRASES, "claim cost", "accidental death", "monthly rate", "other rate")
_MONTHLY = re.compile(r"monthly|per month|monatlich|mensuel|maandelijks|mensual|mensil|μηνια")
_MORTALITY = re.compile(r"mortalit|mortalidad|death|life table|sterb|sterft|deces|θνησιμ|θανατ")
_SEX_WORDS = {
    Sex.MALE: "male males men man mannlich manner mann homme hommes masculin mannen hombre hombres varones maschi "
    "maschio uomini ανδρεσ αρρενεσ ανδρων",
    Sex.FEMALE: "female females women woman weiblich frauen frau femme femmes feminin vrouw vrouwen mujer mujeres "
    "femmine femmina donne γυναικεσ θηλεισ γυναικων",
}
SEX_WORDS = {word: sex for sex, words in _SEX_WORDS.items() for word in words.split()}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case, without accents or HTML's entities, and with single spaces."""
    letters = unicodedata.normalize("NFKD", html.unescape(text).casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def symbol_in(text: str) -> re.Match[str] | None:
    """The one life-table symbol in a header such as "Sterberisiko [q(x)]" or "nMx - death rate"."""
    found = list(_SYMBOL.finditer(text))
    alike = len({_kind_of_symbol(match) for match in found}) == 1
    return found[0] if alike and not _DERIVED.search(plain(text).replace("_", " ")) else None


def _kind_of_symbol(match: re.Match[str]) -> str:
    letter = (match[1] or match[2]).casefold()
    if letter == "l" and (re.search(r"L_?\(?[xy]", match[0]) or match[0].casefold().startswith("nl")):
        return "nLx"
    return "Tx" if letter == "t" else f"{letter}x"


def kinds_in(text: str) -> list[str]:
    """The kinds of number that a text names in words."""
    words = plain(text).replace("_", " ")
    return [kind for kind, pattern in (_PHRASES | _OTHER_PHRASES).items() if re.search(pattern, words)]


def column_kind(cell: object) -> str:
    """What a header says that its column holds: a life table's symbol, "improvement", one of OTHER_KINDS, or ""."""
    return _column_kind(cell[:200]) if isinstance(cell, str) else ""


@lru_cache(maxsize=4096)
def _column_kind(text: str) -> str:
    if text.strip().casefold() in OTHER_KINDS:
        return text.strip().casefold()
    kinds = kinds_in(text)
    if "improvement" in kinds and is_applied(text):
        kinds.remove("improvement")
    for kind in ("improvement", *_OTHER_PHRASES):
        if kind in kinds and not (kind in ("factor", "trend") and is_applied(text)):
            return kind
    if _MONTHLY.search(plain(text)) and (symbol_in(text) or "qx" in kinds):
        return "monthly rate"
    if "%" in text:  # "qx (%)" may stand over 1.5 or over 1.5%
        return ""
    if match := symbol_in(text):
        return _kind_of_symbol(match)
    return kinds[0] if len(kinds) == 1 and kinds[0] in _PHRASES and not _DERIVED.search(plain(text)) else ""


def is_applied(text: str) -> bool:
    """Whether a scale or factor is named only as something that rates were made with, or without."""
    return bool(re.search(r"\b(?:with|without|after|before|including|projected|no|mit|ohne|avec|sans)\b", plain(text)))


def names_mortality(text: str) -> bool:
    return _MORTALITY.search(plain(text)) is not None


def sex_words(cell: object) -> list[str]:
    """The words of a text that name a sex, as they are written."""
    return [word for word in re.findall(r"[^\W\d_]+", text_of(cell)[:300]) if plain(word) in SEX_WORDS]


def sex_in(cell: object) -> Sex | None:
    """The sex that a text names. Both together are the total."""
    sexes = {SEX_WORDS[plain(word)] for word in sex_words(cell)}
    if len(sexes) == 2 or plain(text_of(cell)[:80]) in ("total", "both sexes", "unisex", "persons"):
        return Sex.TOTAL
    return sexes.pop() if sexes else None
