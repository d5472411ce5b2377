"""What a column's name says of its role beside a result. QGIS's side imports this too."""

from __future__ import annotations

import re
import unicodedata

_ROLES = {
    "unit": r"units?|uom|unit of measure(?:ment)?|(?:measure )?unit code"
    r"|einheit|unites?|unidade?s?|eenheid",
    "limit": r"lo[dqr]|[mr]?dl|m?rl|[pe]ql|ld|lq|bg|nwg|limit of (?:detection|reporting)"
    r"|(?:method )?(?:(?:det(?:ect(?:ion)?)?|report(?:ing)?|quantitation) )+lim(?:it)?"
    r"(?: measure)*(?: value)?"
    r"|(?:nachweis|bestimmungs)grenze|limite de (?:detec|q?c?uantifica)\w+",
    "flag": r"q|(?:lab |data |final |interpreted |validator )?(?:qual(?:ifiers?)?|flags?)|prefix"
    r"|(?:measure )?(?:qualifier|remark) code|operator"
    r"|sign|vorzeichen|(?:non ?)?detect(?:ed|ion)?(?: flag| condition(?: text)?)?"
    r"|nd(?: flag)?|cen(?:s|sored)?",
    "result": r"(?:(?:final|reported|report|numeric|lab) )?(?:results?|values?)"
    r"(?: (?:measure )?value| text| numeric)?|conc(?:entration)?|measurement|(?:mess)?wert|ergebnis"
    r"|valeur|resultats?|valore?|resultados?|risultato|concentra(?:cion|cao)|waarde|resultaat",
    "analyte": r"(?:analyte|parameter|param|determinand|determinant|compound|chemical|constituent"
    r"|characteristic|substance|contaminant|pollutant|element|variable)s?(?: name| label)?"
    r"|analito|parametr[eo]s?|stoff?|messgrosse",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_DATING = re.compile(
    r"\b(?:\w*date|dates|\w*datum|dat[ao]|fecha|time|datetime|timestamp|day|month|year|quarter"
    r"|jahr|monat|annee|mois|ann?o|jaar|round|campaign)\b"
)
BESIDE_RESULT = ("flag", "limit", "unit")


def plain_words(name: str) -> str:
    """In lower case, without accents, brackets' contents or punctuation."""
    name = re.sub(r"\(.*?\)|\[.*?\]", " ", name[:100])
    name = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    name = unicodedata.normalize("NFC", "".join(c for c in name if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.replace("ł", "l")))


def role_of(name: str) -> str | None:
    """The role that the name alone gives: "Qualifier" is a "flag"."""
    if name.strip() == "Nd":  # neodymium
        return None
    words = plain_words(name)
    for text in (words, re.sub(r"^results? (?:measure )?", "", words)):
        for role, pattern in _PATTERNS.items():
            if pattern.fullmatch(text):
                return role
    return None


def role_beside(field: str, name: str) -> str | None:
    """The role of a column that is named after `field`, as Pb_flag is after Pb."""
    for stem in (field, re.sub(r"\s*[(\[].*", "", field)):
        ending = name[len(stem) :]
        if stem and name.casefold().startswith(stem.casefold()) and ending[:1] in tuple(" _-."):
            role = role_of(ending.lstrip(" _-."))
            if role in BESIDE_RESULT:
                return role
    return None


def is_identifier(name: str) -> bool:
    """Whether a column of this name would say which sample or place a row is."""
    kinds = (
        "sample|well|site|station|location|loc|point|borehole|bore|hole|plot|probe|messstelle"
        "|muestra|amostra|punto|ponto|pozo|echantillon|sondage"
    )
    pattern = rf"(?:(?:\w+ )?(?:{kinds}) ?)?(?:id|identifier|name|code|no|nr|number|ref)?"
    words = plain_words(name)
    return bool(words and re.fullmatch(pattern, words))


def is_dating(name: str) -> bool:
    """Whether the name is such as "Sample date" or "Year"."""
    return bool(_DATING.search(plain_words(name)))
