"""Every name of QGIS and Qt in the source exists in this QGIS, and every enum is scoped.

QGIS 4 has `QgsFeatureSink.Flag.FastInsert`, but not `QgsFeatureSink.FastInsert`.
"""

import ast
import enum
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def names_from_qgis(tree):
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] == "qgis":
            module = __import__(node.module, fromlist=[alias.name for alias in node.names])
            for alias in node.names:
                names[alias.asname or alias.name] = getattr(module, alias.name)
    return names


def is_enum(kind):
    return issubclass(kind, enum.Enum) or type(kind).__name__ == "enumtype"


def faults_in(source):
    tree = ast.parse(source)
    names = names_from_qgis(tree)
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    for node in (node for node in attributes if node not in inner):
        text = ast.unparse(node)
        first, *rest = text.split(".")
        if first in names and re.fullmatch(r"[\w.]+", text):
            owner = names[first]
            for name in rest:
                if not hasattr(owner, name):
                    yield "missing", text
                    break
                value = getattr(owner, name)
                if is_enum(type(value)) and owner is not type(value):
                    yield "unscoped", text
                owner = value
        elif re.fullmatch(r"self\.[A-Z][a-z]\w*", text):
            yield "unscoped", text


def test_the_plugins_names_exist_and_its_enums_are_scoped():
    folders = [ROOT / name for name in ("plugin", "ui", "algorithms")]
    found = [
        f"{path.relative_to(ROOT)}: {text} is {fault}"
        for path in (path for folder in folders for path in folder.rglob("*.py"))
        for fault, text in faults_in(path.read_text("utf-8"))
        if (path.name, fault) != ("compatibility.py", "missing")  # it names other releases' API
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("QgsFeatureSink.Flag.FastInsert", []),
        ("QtCore.Qt.Key.Key_Escape", []),
        ("QgsFeatureSink.FastInsert", ["unscoped"]),
        ("Qgis.Warning", ["unscoped"]),
        ("QtCore.Qt.Key_Escape", ["unscoped"]),
        ("self.FastInsert", ["unscoped"]),
        ("QgsFeatureSink.Flag.SlowInsert", ["missing"]),
    ],
)
def test_the_check_tells_the_forms_apart(text, expected):
    imports = "from qgis.core import Qgis, QgsFeatureSink; from qgis.PyQt import QtCore"
    assert [fault for fault, _ in faults_in(f"{imports}; {text}")] == expected
