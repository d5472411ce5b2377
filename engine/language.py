"""Loads a language's catalogue. QGIS and its workers read the same file."""

from __future__ import annotations

import gettext
from pathlib import Path

from ..core.messages import set_translator

CATALOGUES = Path(__file__).resolve().parents[1] / "i18n"


def use_language(locale: str) -> None:
    """Speak the language of a locale such as "fr_CA" or "pt", or English if there is none."""
    locale = locale.replace("-", "_")
    language = locale.partition("_")[0]
    compiled = {path.stem: path for path in sorted(CATALOGUES.glob("*.mo"))}
    related = [name for name in compiled if name.partition("_")[0] == language]
    if not related:
        set_translator(str, "en")
        return
    name = locale if locale in related else related[0]
    with compiled[name].open("rb") as file:
        set_translator(gettext.GNUTranslations(file).gettext, name)
