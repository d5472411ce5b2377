"""Errors, warnings, notes and progress, in a form that can be translated later.

A message's key is its English template, with {named} fields.
"""

from __future__ import annotations

import string
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Callable, Protocol

_translator: Callable[[str], str] = str
_language = "en"
_NARROW_SPACE = "\u202f"


def set_translator(translator: Callable[[str], str], language: str = "en") -> None:
    """Choose the function that turns an English template into the user's language."""
    global _translator, _language
    _translator, _language = translator, language


def language() -> str:
    """The code of the language that `tr` gives, such as "en" or "pt_BR"."""
    return _language


def written(value: Any, format_spec: str) -> str:
    """As `format`, with thousands and percentages as the user's language has them."""
    text = format(value, format_spec)
    if "," in format_spec and _language != "en":  # where 2,640 reads as a decimal
        text = text.replace(",", _NARROW_SPACE)
    if format_spec.endswith("%") and _language in ("es", "fr"):
        text = text.replace("%", _NARROW_SPACE + "%")
    return text


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return written(value, format_spec)


def tr(template: str, /, **values: Any) -> str:
    """The template in the user's language, with its fields filled in."""
    return _Formatter().vformat(_translator(template), (), values)


@dataclass(frozen=True)
class Message:
    key: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return tr(self.key, **self.values)


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""

    def __init__(self, template: str, /, **values: Any) -> None:
        super().__init__(template)
        self.message = Message(template, values)

    def __str__(self) -> str:
        return str(self.message)


class DataWarning(UserWarning):
    """How `warn` reaches a library user who has no listener."""


class Listener(Protocol):
    def progress(self, fraction: float) -> None: ...

    def message(self, level: str, message: Message) -> None:
        """`level` is "note" or "warning"."""


_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's progress, notes and warnings to the listener, and to outer ones."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def stage(start: float, end: float) -> Iterator[None]:
    """Map the progress reported inside onto this part of the enclosing stage."""
    outer = _span.get()
    _span.set((_overall(start), _overall(end)))
    try:
        progress(0.0)
        yield
        progress(1.0)
    finally:
        _span.set(outer)


def _overall(fraction: float) -> float:
    start, end = _span.get()
    return start + (end - start) * fraction


def progress(fraction: float) -> None:
    for listener in _listeners.get():
        listener.progress(_overall(fraction))


def note(template: str, /, **values: Any) -> None:
    for listener in _listeners.get():
        listener.message("note", Message(template, values))


def warn(template: str, /, **values: Any) -> None:
    if not _listeners.get():
        warnings.warn(tr(template, **values), DataWarning, stacklevel=2)
    for listener in _listeners.get():
        listener.message("warning", Message(template, values))
