"""How values cross between QGIS and a worker: as JSON, with their arrays in an .npz file.

The parent writes one line per job to the worker's standard input:

    {"job": name, "folder": private folder that holds the arguments, "unfinished": [folders]}

The worker answers with lines of the form [kind, ...]:

    ["ready"]                     once, when it has started
    ["progress", fraction]
    ["message", level, message]
    ["done"]                      the result is in the job's folder
    ["refused", message]          the job raised an InputError
    ["failed", message]           any other error, after which the worker is not used again

Nothing is pickled, so neither side can be made to run code. NumPy is imported only where there are
arrays, because the job that installs it runs in a worker too.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ..core.messages import Message


def to_line(value: Any) -> bytes:
    """One line of JSON. Arrays in it become lists."""
    return json.dumps(value, default=_plain).encode("ascii") + b"\n"


def from_line(line: bytes) -> Any:
    return json.loads(line, object_hook=_restored)


def save(value: Any, stem: Path) -> None:
    """Write a JSON value with arrays at any depth as `stem`.json and `stem`.npz."""
    arrays: list[Any] = []

    def set_aside(item: Any) -> Any:
        if getattr(item, "ndim", 0) == 0:
            return _plain(item)
        if item.dtype.hasobject:
            raise TypeError("An array of Python objects cannot be sent to or from a worker")
        arrays.append(item)
        return {"$array": len(arrays) - 1}

    stem.with_suffix(".json").write_text(json.dumps(value, default=set_aside), encoding="ascii")
    if arrays:
        import numpy as np

        np.savez(stem.with_suffix(".npz"), *arrays)


def load(stem: Path) -> Any:
    arrays = []
    if stem.with_suffix(".npz").exists():
        import numpy as np

        with np.load(stem.with_suffix(".npz"), allow_pickle=False) as archive:
            arrays = [archive[f"arr_{index}"] for index in range(len(archive.files))]

    def restore(item: dict[str, Any]) -> Any:
        return arrays[item["$array"]] if _is_tagged(item, "$array", int) else _restored(item)

    return json.loads(stem.with_suffix(".json").read_bytes(), object_hook=restore)


def _plain(item: Any) -> Any:
    if isinstance(item, Message):
        return {"$message": [item.key, dict(item.values)]}
    if isinstance(item, os.PathLike):
        return os.fspath(item)
    if hasattr(item, "tolist"):
        return item.tolist()
    raise TypeError(f"A {type(item).__name__} cannot be sent to or from a worker")


def _restored(item: dict[str, Any]) -> Any:
    return Message(*item["$message"]) if _is_tagged(item, "$message", list) else item


def _is_tagged(item: dict[str, Any], tag: str, kind: type) -> bool:
    return len(item) == 1 and isinstance(item.get(tag), kind)
