"""Units of measurement as laboratories write them, and the factors between them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

_PREFIXES = {"": 1, "k": 1e3, "d": 0.1, "c": 0.01, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_POWERS = {"g": 1, "l": 1, "m": 1, "m2": 2, "mol": 1, "eq": 1, "bq": 1, "s": 1, "sv": 1, "pa": 1}
# Each as a quantity, and a size in that quantity's own unit.
_TERMS: dict[str, tuple[str, float]] = {
    **{p + base: (base, size**n) for p, size in _PREFIXES.items() for base, n in _POWERS.items()},
    **{p + "m3": ("l", 1e3 * size**3) for p, size in _PREFIXES.items()},
    **{p + "ci": ("bq", 3.7e10 * size) for p, size in _PREFIXES.items()},
    **{"t": ("g", 1e6), "mcg": ("g", 1e-6), "ha": ("m2", 1e4), "hpa": ("pa", 100)},
    **{"ft": ("m", 0.3048), "feet": ("m", 0.3048), "in": ("m", 0.0254), "inch": ("m", 0.0254)},
    **{"100g": ("g", 100), "100ml": ("l", 0.1), "cfu": ("cfu", 1), "mpn": ("mpn", 1)},
}
_FRACTIONS = dict.fromkeys(["%", "wt%", "wt.%", "pct"], 1e-2)
_FRACTIONS |= {"‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
# ppt is parts per thousand to some and per trillion to others, so it converts to nothing.
_OWN_KIND = r"°[cf]?|ph|s\.?u\.?|ntu|fnu|psu|tu|ppt|pp[mb]v|vol%|dba?|mv|nt"
_DRY = r"d\.?[wm]\.?|dry(?:[ _]?(?:weight|wt\.?|matter))?|t[smr]|m\.?s\.?|[ds]s"
_WET = r"[wf]\.?w\.?|(?:wet|fresh)(?:[ _]?(?:weight|wt\.?))?|os"
BASIS = rf"[ _-]\(?(?:{_DRY}|(?P<wet>{_WET}))\)?"
_WITH_BASIS = re.compile(rf"(.+?)(?:{BASIS})?", re.IGNORECASE)
_OTHER_RATIO = re.compile(r"[^\W\d_]{1,8}[23]?(?:/(?:10+)?[^\W\d_]{1,8}[23]?){1,2}")
_PLAIN = str.maketrans("µμ²³⁻−¹º", "uu23--1°")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")


@dataclass(frozen=True)
class Unit:
    symbol: str  # as it was written
    quantity: str  # units of one quantity convert
    size: float

    def factor_to(self, other: Unit) -> float | None:
        if self.quantity != other.quantity:
            return None
        return float(f"{self.size / other.size:.12g}")


def joined_up(text: str) -> str:
    """With mg kg-1, mg / kg and cfu/100 mL each as one word."""
    text = re.sub(r"(?<=[^\W\d])[ ·.*]([^\W\d]+)\^?[-⁻−][1¹](?!\w)", r"/\1", text)
    text = re.sub(r"(?<=[^\W\d])[ ·.*]([cd]?m)\^?[-⁻−]([23²³])(?!\w)", r"/\1\2", text)
    return re.sub(r"(/10+) ", r"\1", re.sub(r" ?/ ?| per ", "/", text))


@lru_cache(maxsize=4096)
def known_unit(text: str) -> Unit | None:
    """The unit that all of `text` spells, if it is one of those that are known."""
    symbol = text.strip()
    match = _WITH_BASIS.fullmatch(joined_up(symbol).translate(_PLAIN).replace("^", ""))
    if match is None or (len(symbol) == 1 and symbol.isupper()):  # a laboratory's flag
        return None
    word, basis = match[1].lower().replace(" ", ""), " wet" if match["wet"] else ""
    if word in _FRACTIONS:
        return Unit(symbol, "g/g" + basis, _FRACTIONS[word])
    if re.fullmatch(_OWN_KIND, word):
        return Unit(symbol, word, 1)
    terms = [_TERMS[term] for term in word.split("/") if term in _TERMS]
    if len(terms) != word.count("/") + 1 or len(terms) > 2:
        return None
    size = terms[0][1] / (terms[1][1] if terms[1:] else 1)
    if match[1] in ("Mg/ha", "Mg/m3"):
        size *= 1e9  # megagrams, whereas MG/KG is only written in capitals
    return Unit(symbol, "/".join(quantity for quantity, _ in terms) + basis, size)


def parse_unit(text: str) -> Unit | None:
    """A known unit, or anything that is shaped like one, such as bu/ac."""
    symbol = text.strip()
    if symbol[:1] + symbol[-1:] in ("()", "[]"):
        symbol = symbol[1:-1].strip()
    unit = known_unit(symbol)
    if unit is None and _OTHER_RATIO.fullmatch(joined_up(symbol)) and symbol.lower() != "n/a":
        return _own(symbol)
    return unit


def stated_unit(text: str) -> Unit:
    """Text that can only be a unit, because of where it stands."""
    return parse_unit(text) or _own(text.strip())


def unit_in_name(name: str) -> Unit | None:
    """The unit that ends a name such as "Pb (mg/kg)", "Pb mg/kg" or "pb_ppm"."""
    if match := _IN_BRACKETS.search(name):
        unit = known_unit(match[1])
        return unit if unit is None or match[1] not in ("s", "l", "t", "d") else None
    words = re.split(r"[ _,]+", name.strip())
    for ending in ["/".join(words[-2:])] * (len(words) > 2) + words[1:][-1:]:
        unit = known_unit(ending)
        if unit is not None and unit.quantity in ("g/g", "g/l"):
            return unit
    return None


def _own(symbol: str) -> Unit:
    return Unit(symbol, joined_up(symbol).translate(_PLAIN).lower(), 1)
