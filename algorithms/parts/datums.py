"""Honours the datum transformations that are chosen in the project.

The worker's PROJ knows neither that choice nor QGIS's grid files. So QGIS itself moves vector
layers where there is a choice, and warns of what only the worker can reproject.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsRasterLayer

from ...core.messages import note, warn
from .living_crs import revived
from .part import Run


def destination_of(
    run: Run, crs: QgsCoordinateReferenceSystem, layer: str
) -> QgsCoordinateReferenceSystem:
    """The CRS that a vector layer is handed to the worker in: usually its own."""
    common = _common_crs(run)
    if not _is_chosen(run, crs, common):
        return crs
    note(
        "“{layer}” goes from {source} to {target} by the project's datum transformation.",
        layer=layer,
        source=_name(crs),
        target=_name(common),
    )
    return common


def implied_crs(run: Run, crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Targets without a CRS are in that of the samples, and so must move with them."""
    if crs.isValid() or not _has_choices(run):
        return crs
    samples = _crs_of(run, "INPUT")
    return samples if _is_chosen(run, samples, _common_crs(run)) else crs


def check_raster(run: Run, layer: QgsRasterLayer) -> None:
    common = _common_crs(run)
    if _is_chosen(run, layer.crs(), common):
        warn(
            "The project's datum transformation from {source} to {target} cannot be applied to "
            "the raster “{layer}”, which may therefore be shifted. Export it in {target} first.",
            layer=layer.name(),
            source=_name(layer.crs()),
            target=_name(common),
        )


def check_output(run: Run) -> None:
    """The worker takes results to an output in degrees, and degrees to a CRS on WGS 84."""
    if not _has_choices(run) or run.algorithm.parameterDefinition("TEMPLATE") is None:
        return
    common, outputs = _common_crs(run), [_wanted_crs(run)]
    if common.isGeographic() and not outputs[0].isValid():
        project = run.context.project()
        outputs = [QgsCoordinateReferenceSystem("EPSG:4326"), *([project.crs()] if project else [])]
    for output in outputs:
        if _is_chosen(run, common, output):
            warn(
                "The project's datum transformation from {source} to {target} cannot be applied "
                "to the results, which may therefore be shifted. Choose a projected output CRS.",
                source=_name(common),
                target=_name(output),
            )
            return


def _common_crs(run: Run) -> QgsCoordinateReferenceSystem:
    """Where the layers meet: in a projected output CRS, or else in that of the main input."""
    if not _has_choices(run):
        return QgsCoordinateReferenceSystem()
    wanted = _wanted_crs(run)
    if wanted.isValid() and not wanted.isGeographic():
        return wanted
    return _crs_of(run, "INPUT", "ESTIMATES", "DISTRIBUTIONS")


def _wanted_crs(run: Run) -> QgsCoordinateReferenceSystem:
    return _crs_of(run, "TEMPLATE", "TARGET_CRS")


def _crs_of(run: Run, *names: str) -> QgsCoordinateReferenceSystem:
    """The CRS of the first of these parameters that has one."""
    for name in names:
        definition = run.algorithm.parameterDefinition(name)
        if definition is not None and run.given(name):
            crs = _read_crs(run, name, definition.type())
            if crs is not None and crs.isValid():
                return revived(crs)
    return QgsCoordinateReferenceSystem()


def _read_crs(run: Run, name: str, kind: str) -> Any:
    if kind == "crs":
        return run.value(QgsProcessingAlgorithm.parameterAsCrs, name)
    if kind == "source":
        source = run.opened.get(name)
        if source is None:
            source = run.value(QgsProcessingAlgorithm.parameterAsSource, name)
        return None if source is None else source.sourceCrs()
    if kind in ("raster", "multilayer"):
        layers = run.value(QgsProcessingAlgorithm.parameterAsLayerList, name)
        return layers[0].crs() if layers else None
    return None


def _has_choices(run: Run) -> bool:
    return bool(run.context.transformContext().coordinateOperations())


def _is_chosen(
    run: Run, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> bool:
    both = source.isValid() and target.isValid() and source != target
    return both and run.context.transformContext().hasTransform(source, target)


def _name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() or crs.description() or crs.toProj()
