"""Where a .model3 file holds the texts that users read. The translation script uses this too."""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree  # nosec B405

_LABELS = ("model_name", "component_description", "description")


def read_model(path: Path) -> tuple[ElementTree.Element, list[ElementTree.Element]]:
    """The file's root, and the elements whose "value" is such a text."""
    root = ElementTree.parse(path).getroot()  # nosec B314  # only the plugin's own files
    labels = [option for option in root.iter("Option") if option.get("name") in _LABELS]
    helps = root.findall("Option[@name='help']/Option")
    choices = root.findall(".//Option[@name='options']/Option")
    return root, [option for option in [*labels, *helps, *choices] if option.get("value")]


def as_text(root: ElementTree.Element) -> str:
    return ElementTree.tostring(root, encoding="unicode")
