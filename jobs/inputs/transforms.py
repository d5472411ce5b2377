"""What reports call a field under one of the transforms that model files name."""

from __future__ import annotations

from ...core.messages import tr


def quantity_name(field: str, transform: str, residuals: bool = False) -> str:
    name = {
        "normal score": tr("Normal scores of {field}", field=field),
        "logarithm": tr("Natural logarithm of {field}", field=field),
    }.get(transform, field)
    return tr("{quantity}: residuals from the drift", quantity=name) if residuals else name
