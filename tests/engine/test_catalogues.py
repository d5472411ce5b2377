import ast
import runpy
import string
from pathlib import Path

import pytest

from indikrig.core import messages
from indikrig.engine import language

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "translations.py"))
LANGUAGES = ["es", "fr", "pt_BR"]


@pytest.fixture(scope="module")
def texts():
    return SCRIPT["source_texts"]()


@pytest.fixture(scope="module", params=LANGUAGES)
def catalogue(request):
    return [m for m in SCRIPT["read_catalogue"](ROOT / "i18n" / f"{request.param}.po") if m.id]


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    SCRIPT["compile_all"](tmp_path)
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    yield
    language.use_language("en")


def fields(template):
    return {tuple(part[1:]) for part in string.Formatter().parse(template) if part[1] is not None}


def test_each_catalogue_has_every_text_and_no_other(catalogue, texts):
    assert {m.id for m in catalogue} == set(texts), "run scripts/translations.py update"
    assert [m.id for m in catalogue if not m.string or m.fuzzy] == []


def test_translations_keep_their_fields_lines_and_markup(catalogue):
    def skeleton(text):
        return fields(text), [text.count(mark) for mark in ("\n", "<", "&lt;", "$")]

    assert [m.id for m in catalogue if skeleton(m.id) != skeleton(m.string)] == []
    assert [m.id for m in catalogue if m.id == m.string and len(m.id.split()) > 6] == []


def test_the_toolbox_groups_keep_their_order(catalogue):
    groups = [m for m in catalogue if m.locations[0][0].endswith("parts/algorithm.py")]
    numbered = [m for m in groups if m.id[0].isdigit()]
    assert numbered and all(m.string[:2] == m.id[:2] for m in numbered)


def test_every_template_is_a_literal_that_can_be_extracted():
    passing_on = {
        "messages.py",
        "labels.py",
        "setup.py",
        "process.py",
        "protocol.py",
        "ready_models.py",
    }
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for folder in SCRIPT["SOURCES"]
        for path in (ROOT / folder).rglob("*.py")
        if path.name not in passing_on
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in SCRIPT["MARKERS"]
        if not isinstance(node.args[0], ast.Constant)
    ]
    assert found == []


@pytest.mark.parametrize(
    "locale, spoken, word",
    [
        ("es", "es", "Muestras"),
        ("es_MX", "es", "Muestras"),
        ("pt", "pt_BR", "Amostras"),
        ("pt-BR", "pt_BR", "Amostras"),
        ("fr_CA", "fr", "Échantillons"),
        ("de", "en", "Samples"),
        ("", "en", "Samples"),
    ],
)
def test_a_locale_gets_the_nearest_language(compiled, locale, spoken, word):
    language.use_language(locale)
    assert (messages.language(), messages.tr("Samples")) == (spoken, word)


def test_thousands_and_percentages_are_written_as_the_language_has_them():
    template, values = "{name}: {count:,} {part:.0%}", {"name": "a, b", "count": 2640, "part": 0.5}
    assert messages.tr(template, **values) == "a, b: 2,640 50%"
    messages.set_translator(str, "fr")
    try:
        assert messages.tr(template, **values) == "a, b: 2\u202f640 50\u202f%"
    finally:
        messages.set_translator(str)
