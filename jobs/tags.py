"""The tags of IndiKrig's GeoTIFFs: INDIKRIG_<NAME>, each holding JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from ..core.messages import InputError

VERSION = 1
MAP, DISTRIBUTION, REALIZATIONS, CLASSES = "map", "distribution", "realizations", "classes"
STANDARD_ERROR = "standard error"  # a quantity, which tells such a map from a variance
_PREFIX = "INDIKRIG_"


def to_tags(facts: Mapping[str, Any]) -> dict[str, str]:
    # QGIS shows tags as HTML, so they hold no "<".
    return {
        _PREFIX + name.upper(): json.dumps(value, default=_plain).replace("<", "\\u003c")
        for name, value in facts.items()
        if value is not None
    }


def from_tags(tags: Mapping[str, str], path: str) -> dict[str, Any]:
    # The version comes first: a later one may write the other tags in any way.
    version = json.loads(tags.get(_PREFIX + "VERSION", "1"))
    if version > VERSION:
        raise too_new(path, version, VERSION)
    own = {name: text for name, text in tags.items() if name.startswith(_PREFIX)}
    return {name[len(_PREFIX) :].lower(): json.loads(text) for name, text in own.items()}


def too_new(path: str, found: int, known: int) -> InputError:
    return InputError(
        "The file {path} has format version {found}, and this release reads up to {known}. "
        "Update IndiKrig.",
        path=path,
        found=found,
        known=known,
    )


def _plain(array: Any) -> Any:
    return array.tolist()
