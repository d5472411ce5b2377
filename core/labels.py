"""Messages name parameters as scripts do. This adds the label that the dialog shows."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from .messages import Message, tr

# Set around the user's own words, since a field may well be called MEAN.
_OPEN, _CLOSE = "\ue000", "\ue001"
_QUOTED_OR_NAME = re.compile(rf"{_OPEN}[^{_CLOSE}]*{_CLOSE}|(\()?\b([A-Z][A-Z0-9_]+)\b(\))?")
_HINT = re.compile(r"\s*\([^()]*\)$")  # such as "(automatic if empty)"
_ORDINARY_WORDS = ("CRS",)


def labelled(message: Message, labels: Mapping[str, str]) -> str:
    """The message in the user's language. `labels` has the dialog's label of each parameter."""
    values = {key: _guarded(key, value, labels) for key, value in message.values.items()}
    text, done, end = tr(message.key, **values), "", 0
    for match in _QUOTED_OR_NAME.finditer(text):
        opening, name, closing = match.groups("")
        if name not in labels or name in _ORDINARY_WORDS:
            continue
        done += text[end : match.start()]
        end = match.end()
        label = _HINT.sub("", labels[name])
        named = tr("“{label}” ({name})", label=label, name=name)
        if opening and closing and done.lower().endswith(f" the {label.lower()} "):
            done = done[: -len(label) - 1] + named
        elif opening and done.lower().endswith(f" {label.lower()} "):
            done += match[0]  # the sentence has just said it
        elif opening:
            done += opening + tr("“{label}”, {name}", label=label, name=name) + closing
        else:
            done += named + closing
    return (done + text[end:]).replace(_OPEN, "").replace(_CLOSE, "")


def _guarded(key: str, value: Any, labels: Mapping[str, str]) -> Any:
    if isinstance(value, Message):
        value = labelled(value, labels)
    if not isinstance(value, str):
        return value
    is_names = key.startswith("parameter") and all(name in labels for name in value.split(", "))
    return value if is_names else _OPEN + value + _CLOSE
