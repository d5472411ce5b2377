"""Tells how a column's texts were read, and stops where skipping them would bias the map."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...core.messages import InputError, note, tr, warn
from .readings import Cells, Readings, texts_of
from .spellings import PLAIN, USUAL_FLAGS, Kind, Wording

_MOST_FORMS = 12
_MANY = 0.1, 5  # a share of the results, and a count
_REPEATED = 0.02, 3


def account_for_forms(readings: Readings) -> None:
    field, counts = readings.name, readings.counts
    if readings.decimal_comma:
        note("“{field}” is read with a decimal comma.", field=field)
    forms: Counter[tuple[str, str]] = Counter()
    for wording, count in zip(readings.wordings, counts.tolist()):
        if count and wording.form not in ("", PLAIN.form) and wording.kind != Kind.UNIT:
            forms[wording.form, _meaning(wording)] += count
    ranked = sorted(forms.items(), key=lambda entry: (-entry[1], entry[0]))
    for (form, meaning), count in ranked[:_MOST_FORMS]:
        note(
            "“{field}”: {count} × “{form}”, read as {meaning}.",
            field=field,
            count=count,
            form=form.replace("#", "x"),
            meaning=meaning,
        )
    for meaning in dict.fromkeys(meaning for (_, meaning), _ in ranked[_MOST_FORMS:]):
        count = sum(n for (_, own), n in ranked[_MOST_FORMS:] if own == meaning)
        note(
            "“{field}”: {count} in other spellings, read as {meaning}.",
            field=field,
            count=count,
            meaning=meaning,
        )
    unusual = {
        wording.form.replace("#", "x"): count
        for wording, count in zip(readings.wordings, counts.tolist())
        if count and wording.kind == Kind.VALUE and set(wording.flags) - USUAL_FLAGS
    }
    if unusual:
        warn(
            "“{field}”: {count} results have flags whose meaning is not known, and count as "
            "measured: {forms}. If a flag marks a non-detect, replace it by “<”.",
            field=field,
            count=sum(unusual.values()),
            forms=_quoted(sorted(unusual)),
        )
    if rejected := int(readings.are(Kind.REJECTED).sum()):
        warn("“{field}”: {count} rejected results are skipped.", field=field, count=rejected)


def _meaning(wording: Wording) -> str:
    if wording.kind == Kind.BELOW:
        return tr("below the limit x") if "#" in wording.form else tr("a non-detect")
    return {
        Kind.ABOVE: tr("above the limit x"),
        Kind.TRACE: tr("a trace"),
        Kind.REJECTED: tr("rejected"),
    }.get(wording.kind, tr("the number x"))


def account_for_other_text(readings: Readings, cells: Cells, rule: str) -> None:
    """`rule` is that of OTHER_TEXT."""
    field, unread = readings.name, readings.are(Kind.UNREAD)
    rows = np.flatnonzero(unread | readings.are(Kind.UNMEASURED))
    if not rows.size:
        return
    texts = np.array(texts_of(cells), object)
    words = Counter(text.casefold() for text in texts[unread]).most_common(1)
    count, results = int(unread.sum()), int(readings.are(Kind.VALUE, Kind.BELOW, Kind.ABOVE).sum())
    results += int(readings.are(Kind.TRACE).sum())
    facts = {"field": field, "count": count, "examples": _commonest(texts[unread])}
    if count > results and (rule == "automatic" or not results):
        raise InputError(
            "Field “{field}” is mostly not numbers: {count} values are text such as {examples}. "
            "Choose another field, or say under OTHER_TEXT what they mean. For classes, use an "
            "indicator method with CATEGORICAL.",
            **facts,
        )
    limits = [(count, *_MANY), *((repeats, *_REPEATED) for _, repeats in words)]
    if rule == "automatic" and any(n >= max(s * (count + results), m) for n, s, m in limits):
        raise InputError(
            "“{field}”: {count} of {total} results are text that is not understood, such as "
            "{examples}. If they are the lowest or the highest results, skipping them biases the "
            "map. Correct them, or say under OTHER_TEXT what they mean.",
            total=count + results,
            **facts,
        )
    if rule == "non-detect" and count:
        note("“{field}”: {count} texts such as {examples} are read as non-detects.", **facts)
        rows = rows[~unread[rows]]
    if rows.size:
        warn(
            "“{field}”: {count} values are not numbers, such as {examples}, and are skipped.",
            field=field,
            count=len(rows),
            examples=_commonest(texts[rows]),
        )


def _commonest(texts: np.ndarray) -> str:
    return _quoted([text for text, _ in Counter(texts.tolist()).most_common(3)])


def _quoted(texts: list[str]) -> str:
    return ", ".join(f"“{text[:30]}”" for text in texts[:5])
