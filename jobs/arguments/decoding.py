"""Turns the JSON that reaches a worker into the records that a job's annotations name."""

from __future__ import annotations

import functools
import inspect
import re
import sys
from dataclasses import fields, is_dataclass
from typing import Any, Callable, TypeVar

Result = TypeVar("Result")


def typed(run: Callable[..., Result]) -> Callable[..., Result]:
    """A record for which nothing of its name was sent gathers the arguments that are left."""
    parameters = inspect.signature(run).parameters

    @functools.wraps(run)
    def with_records(**sent: Any) -> Result:
        left = {name: value for name, value in sent.items() if name not in parameters}
        arguments = {}
        for name, parameter in parameters.items():
            if name in sent:
                arguments[name] = _decoded(sent[name], str(parameter.annotation), run.__module__)
            elif record := _record_in(str(parameter.annotation), run.__module__):
                own = {
                    each.name: left.pop(each.name) for each in fields(record) if each.name in left
                }
                arguments[name] = _built(record, own)
        return run(**arguments, **left)

    return with_records


def _decoded(value: Any, annotation: str, module: str) -> Any:
    record = _record_in(annotation, module)
    if record is None or not isinstance(value, (dict, list)):
        return value
    if isinstance(value, list):
        return [_decoded(each, annotation, module) for each in value]
    if annotation.startswith("Mapping["):
        return {key: _decoded(each, annotation[8:], module) for key, each in value.items()}
    return _built(record, value)


def _built(record: Any, sent: dict[str, Any]) -> Any:
    kinds = {each.name: str(each.type) for each in fields(record)}
    return record(**{k: _decoded(v, kinds.get(k, ""), record.__module__) for k, v in sent.items()})


def _record_in(annotation: str, module: str) -> Any:
    # Read as text, since Python 3.9 cannot evaluate `Record | None`.
    known = vars(sys.modules[module])
    return next(filter(is_dataclass, map(known.get, re.findall(r"\w+", annotation))), None)
