"""Every name of QGIS and Qt in the source exists in this QGIS, and every enum is scoped.

QGIS 4 has `QgsFeatureSink.Flag.FastInsert`, but not `QgsFeatureSink.FastInsert`.
"""

import ast
import enum
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def imported_names(tree):
    """What each name from QGIS stands for. Names from elsewhere stand for None."""
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            source = getattr(node, "module", None) or ""
            for alias in node.names:
                value = None
                if source.partition(".")[0] == "qgis":
                    value = getattr(importlib.import_module(source), alias.name, None)
                    value = value or importlib.import_module(f"{source}.{alias.name}")
                names[alias.asname or alias.name] = value
    return names


def is_enum(kind):
    return issubclass(kind, enum.Enum) or type(kind).__name__ == "enumtype"


def faults_in(source):
    tree = ast.parse(source)
    names = imported_names(tree)
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    for node in (node for node in attributes if node not in inner):
        text = ast.unparse(node)
        first, *rest = text.split(".")
        if names.get(first) is not None and re.fullmatch(r"[\w.]+", text):
            owner = names[first]
            for name in rest:
                if not hasattr(owner, name):
                    yield "missing", text
                    break
                value = getattr(owner, name)
                if is_enum(type(value)) and owner is not type(value):
                    yield "unscoped", text
                owner = value
        elif first not in names and re.fullmatch(r"[a-z_]+\.[A-Z][a-z]\w*", text):
            yield "unscoped", text  # through an instance


def test_the_plugins_names_exist_and_its_enums_are_scoped():
    folders = [ROOT / name for name in ("plugin", "ui", "algorithms")]
    found = [
        f"{path.relative_to(ROOT)}: {text} is {fault}"
        for path in (path for folder in folders for path in folder.rglob("*.py"))
        for fault, text in faults_in(path.read_text("utf-8"))
        if (path.name, fault) != ("compatibility.py", "missing")  # it names other releases' API
    ]
    assert "\n".join(found) == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("QgsFeatureSink.Flag.FastInsert", []),
        ("QtCore.Qt.Key.Key_Escape", []),
        ("QgsFeatureSink.FastInsert", ["unscoped"]),
        ("Qgis.Warning", ["unscoped"]),
        ("QtCore.Qt.Key_Escape", ["unscoped"]),
        ("sink.FastInsert", ["unscoped"]),
        ("QgsFeatureSink.Flag.SlowInsert", ["missing"]),
    ],
)
def test_the_check_tells_the_forms_apart(text, expected):
    imports = "from qgis.core import Qgis, QgsFeatureSink; from qgis.PyQt import QtCore"
    assert [fault for fault, _ in faults_in(f"{imports}; {text}")] == expected
