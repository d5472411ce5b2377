"""Fields that the worker needs beside a chosen one, though the user did not choose them."""

from __future__ import annotations

from qgis.core import QgsFields, QgsProcessingFeatureSource

from ...jobs.arguments.roles import is_dating, is_identifier, role_beside, role_of

_MOST_NAMED, _MOST_DATED = 100_000, 500_000  # features


def companions(fields: QgsFields, index: int) -> list[int]:
    """Those whose names suggest that they hold this field's flags, limits, units or analytes."""
    own = fields[index].name()
    roles = ("flag", "unit", "analyte") if role_of(own) == "result" else ("flag",)
    return [
        other
        for other, field in enumerate(fields)
        if role_beside(own, field.name())
        or (other != index and not field.isNumeric() and role_of(field.name()) in roles)
    ]


def naming_field(source: QgsProcessingFeatureSource) -> list[int]:
    """The field by which the user knows the rows, if there is one."""
    found = [index for index, field in enumerate(source.fields()) if is_identifier(field.name())]
    return found[:1] if source.featureCount() <= _MOST_NAMED else []


def dating_field(source: QgsProcessingFeatureSource) -> list[int]:
    """The field that says when each row was measured, if there is one."""
    fields = list(enumerate(source.fields()))
    found = [index for index, field in fields if field.isDateOrTime()]
    found += [index for index, field in fields if is_dating(field.name())]
    return found[:1] if source.featureCount() <= _MOST_DATED else []
