"""Numbers as people type them, with decimal commas and grouped thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...core.messages import InputError

BLANKS = frozenset({"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--", "."})


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[ '{group}])\d{{3}}(?:(?P=group)\d{{3}})*"
    mantissa = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{mantissa})(?:[eEdD][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", " ',"),
    ",": str.maketrans("dD,", "ee.", " '."),
}


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return bool(_GRAMMARS["."].fullmatch(text) or _GRAMMARS[","].fullmatch(text))


def with_point(text: str, mark: str) -> str:
    """The same digits with a decimal point, and not grouped."""
    return text.translate(_TO_PYTHON[mark]) if _GRAMMARS[mark].fullmatch(text) else text


def parse_number(text: str, mark: str = ".") -> float | None:
    """The number that `text` spells with this decimal mark, or None."""
    return float(text.translate(_TO_PYTHON[mark])) if _GRAMMARS[mark].fullmatch(text) else None


def proven_marks(texts: Iterable[str]) -> set[str]:
    return set(_evidence(texts)[0])


def _evidence(texts: Iterable[str]) -> tuple[dict[str, str], str | None]:
    """For each mark a number that only it can read, and one whose comma could be either."""
    evidence: dict[str, str] = {}
    either = None
    for text in texts:
        if "," not in text and ("." in evidence and text.count(".") < 2 or "." not in text):
            continue
        marks = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)]
        if len(marks) == 1:
            evidence.setdefault(marks[0], text)
        elif marks and "," in text:
            either = either or text
    return evidence, either


def decimal_mark(texts: Iterable[str], field: str) -> str:
    """The one decimal mark that fits all the numbers among `texts`."""
    evidence, either = _evidence(texts)
    if len(evidence) == 2:
        raise InputError(
            "Field “{field}” mixes decimal points ({point}) and decimal commas ({comma}). "
            "Write all its numbers one way.",
            field=field,
            point=evidence["."],
            comma=evidence[","],
        )
    if not evidence and either:
        raise InputError(
            "In field “{field}”, the comma of {text} could be a decimal mark or could separate "
            "thousands. Convert the field to numbers, or write it with decimal points.",
            field=field,
            text=either,
        )
    return next(iter(evidence), ".")
