"""Parts for plain values: a choice, a number, a flag, text, a file, a CRS, an extent."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from ...core.messages import InputError, tr
from .datums import implied_crs
from .living_crs import revived
from .part import Parameter, Run

Definitions = list[QgsProcessingParameterDefinition]

# Left to itself, a number box has six decimals and ends at a billion.
_MEASURED_DECIMALS = 12
_MEASURED_LIMIT = 1e39  # beyond single precision, and so beyond any raster's no-data value


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """The CRS as the worker reads it. WKT does not depend on the worker's own database."""
    # A GeoPackage without a CRS reads back as "Undefined geographic SRS".
    if not crs.isValid() or crs.description().lower().startswith("undefined "):
        return None
    return revived(crs).toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


@dataclass(frozen=True)
class Choice(Parameter):
    """One of `options` (key: label); the job receives the key. The first is the default.

    With `multiple`, a list of keys: by default the first `ticked`, or else all.
    """

    options: Mapping[str, str]
    advanced: bool = False
    multiple: bool = False
    ticked: int | None = None
    preselected: str | None = None  # the key that dialogs show; scripts still get the default

    def parameters(self) -> Definitions:
        default = list(range(self.ticked or len(self.options))) if self.multiple else 0
        definition = QgsProcessingParameterEnum(
            self.name, self.label, list(self.options.values()), self.multiple, default
        )
        definition.setMetadata({"keys": list(self.options)})  # the same in every language
        if self.preselected is not None:
            definition.setGuiDefaultValueOverride(list(self.options).index(self.preselected))
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        keys = list(self.options)
        if self.multiple:
            chosen = run.value(QgsProcessingAlgorithm.parameterAsEnums, self.name)
            return self.argument(run, [keys[index] for index in chosen])
        return self.argument(
            run, keys[run.value(QgsProcessingAlgorithm.parameterAsEnum, self.name)]
        )


@dataclass(frozen=True)
class Number(Parameter):
    """A number. Without a default it may be left empty (None).

    A `measured` one is in the unit of the data, and so may be of any size.
    """

    default: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    integer: bool = False
    advanced: bool = False
    measured: bool = False

    def parameters(self) -> Definitions:
        types = QgsProcessingParameterNumber.Type
        definition = QgsProcessingParameterNumber(
            self.name,
            self.label,
            types.Integer if self.integer else types.Double,
            self.default,
            optional=self.default is None,
        )
        if self.measured:
            definition.setMetadata({"widget_wrapper": {"decimals": _MEASURED_DECIMALS}})
            definition.setMinimum(-_MEASURED_LIMIT)
            definition.setMaximum(_MEASURED_LIMIT)
        if self.minimum is not None:
            definition.setMinimum(self.minimum)
        if self.maximum is not None:
            definition.setMaximum(self.maximum)
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        if not run.given(self.name):
            return self.argument(run, None)
        value = run.value(QgsProcessingAlgorithm.parameterAsDouble, self.name)
        if not math.isfinite(value):
            raise InputError("{parameter} must be a finite number.", parameter=run.label(self.name))
        return self.argument(run, round(value) if self.integer else value)


@dataclass(frozen=True)
class Flag(Parameter):
    default: bool = False
    advanced: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterBoolean(self.name, self.label, self.default)
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        return self.argument(run, run.value(QgsProcessingAlgorithm.parameterAsBoolean, self.name))


@dataclass(frozen=True)
class Text(Parameter):
    """A line of text; None when it is left empty."""

    default: str | None = None
    advanced: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterString(
            self.name, self.label, self.default, optional=True
        )
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        text = run.value(QgsProcessingAlgorithm.parameterAsString, self.name)
        return self.argument(run, text.strip() or None)


@dataclass(frozen=True)
class File(Parameter):
    """The path of a file to read. `filter` is Qt's, such as "JSON (*.json)"."""

    filter: str = ""
    optional: bool = False
    advanced: bool = False

    def parameters(self) -> Definitions:
        # QGIS refuses a file that matches no filter.
        filters = ";;".join(filter(None, [self.filter, tr("All files") + " (*)"]))
        definition = QgsProcessingParameterFile(
            self.name, self.label, optional=self.optional, fileFilter=filters
        )
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        if not run.given(self.name):
            return self.argument(run, None)
        path = Path(run.value(QgsProcessingAlgorithm.parameterAsFile, self.name)).absolute()
        if not path.is_file():
            raise InputError(
                "There is no file {path}. Check {parameter}.",
                path=str(path),
                parameter=run.label(self.name),
            )
        run.sources[str(path)] = path.name
        return self.argument(run, str(path), path.name)


@dataclass(frozen=True)
class Crs(Parameter):
    """An optional CRS, which `jobs.inputs.parse_crs` reads."""

    advanced: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterCrs(self.name, self.label, optional=True)
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        crs = run.value(QgsProcessingAlgorithm.parameterAsCrs, self.name)
        given = run.parameters.get(self.name)
        if isinstance(given, str) and given not in ("", "ProjectCrs") and not crs.isValid():
            raise InputError(
                "{parameter} is not a CRS that QGIS knows: {crs}.",
                parameter=run.label(self.name),
                crs=given,
            )
        return self.argument(run, crs_text(crs), crs.authid() or None)


@dataclass(frozen=True)
class Extent(Parameter):
    """An optional rectangle: {"bounds": [west, south, east, north], "crs": ...}."""

    advanced: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterExtent(self.name, self.label, optional=True)
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        if not run.given(self.name):
            return self.argument(run, None)
        box = run.value(QgsProcessingAlgorithm.parameterAsExtent, self.name)
        bounds = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
        crs = _stated_crs(run, self.name, QgsProcessingAlgorithm.parameterAsExtentCrs)
        return self.argument(run, {"bounds": bounds, "crs": crs_text(crs)}, [*bounds, crs.authid()])


@dataclass(frozen=True)
class Location(Parameter):
    """An optional place on the map, which `jobs.inputs.read_points` reads like a layer."""

    advanced: bool = False

    def parameters(self) -> Definitions:
        definition = QgsProcessingParameterPoint(self.name, self.label, optional=True)
        return self.described(definition, self.advanced)

    def read(self, run: Run) -> dict[str, Any]:
        if not run.given(self.name):
            return self.argument(run, None)
        point = run.value(QgsProcessingAlgorithm.parameterAsPoint, self.name)
        crs = _stated_crs(run, self.name, QgsProcessingAlgorithm.parameterAsPointCrs)
        place = [point.x(), point.y()]
        layer: dict[str, Any] = {
            "layer": self.label,
            "crs": crs_text(implied_crs(run, crs)),
            "coordinates": [place],
            "columns": {},
        }
        return self.argument(run, layer, [*place, crs.authid()])


def _stated_crs(run: Run, name: str, getter: Any) -> QgsCoordinateReferenceSystem:
    """QGIS gives bare numbers the project's CRS; here they are in the data's, as in its tools."""
    value = run.parameters.get(name)
    bare_text = isinstance(value, str) and all(c in "0123456789+-.,eE() " for c in value)
    if bare_text or type(value).__name__ in ("QgsRectangle", "QgsPointXY"):
        return QgsCoordinateReferenceSystem()
    return run.value(getter, name)
