"""A normal-score transform as a JSON file."""

from __future__ import annotations

import json
from pathlib import Path

from ...core.distributions import Histogram
from ...core.messages import InputError
from ..tags import too_new

FORMAT = "indikrig-transform"
VERSION = 1
_MAX_BYTES = 10_000_000


def write_transform(path: str, field: str, histogram: Histogram, unit: str = "") -> None:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "field": field,
        "unit": unit,
        "values": histogram.values.tolist(),
        "probabilities": histogram.probabilities.tolist(),
    }
    Path(path).write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")


def read_transform(path: str) -> tuple[str, Histogram, str]:
    """The name of the transformed field, its histogram and its unit."""
    try:
        with open(path, "rb") as file:
            document = json.loads(file.read(_MAX_BYTES))
        if document["format"] != FORMAT:
            raise KeyError("format")
        version = document["version"]
        if version <= VERSION:
            histogram = Histogram(document["values"], document["probabilities"])
            return str(document["field"]), histogram, str(document.get("unit", ""))
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(
            "{path} is damaged, or is not a normal-score transform. Choose the file that "
            "“Normal scores” saved.",
            path=path,
        ) from None
    raise too_new(path, version, VERSION)
