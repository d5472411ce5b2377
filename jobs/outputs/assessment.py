"""A site assessment's rasters, the layers of its GeoPackage, and the sheets of its layout."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely

from ...core.messages import tr
from ..arguments.package import Package, Raster, Sheet, Table
from ..inputs.site import Site
from ..inputs.substances import Substance
from ..report.areas import COLOURS, status_labels
from ..report.assessment import answer
from ..report.assessment.findings import Assessment, Finding, NextSamples
from ..report.picture import Picture
from . import styles
from .job import Outputs
from .rasters import Layer, RasterWriter

FOLDER = "OUTPUT_FOLDER"
_OPACITY = 0.6


@contextmanager
def raster(
    outputs: Outputs, substance: Substance | None, kind: str, site: Site, layer: Layer
) -> Iterator[tuple[str, RasterWriter]]:
    """The file's name and its writer. Without a `substance`, it is of any of them."""
    field, limit = (substance.name, substance.limit) if substance else (None, None)
    outputs.facts.update(field=field, cutoff=limit)
    outputs.report.unit = substance.survey.unit if substance else ""
    name = outputs.in_folder(FOLDER, f"{(field or 'any')[:60]}_{kind}")
    with outputs.raster(name, site, layer) as writer:
        yield name.partition("/")[2], writer


class Maps:
    """Writes the rasters that are loaded with the package, and keeps their list."""

    def __init__(self, outputs: Outputs, site: Site) -> None:
        self._outputs, self._site = outputs, site
        self.rasters: list[Raster] = []
        self.chances: dict[str | None, str] = {}  # by field, the file of its probability

    def chance(self, substance: Substance | None, values: np.ndarray) -> Picture:
        name = tr("Probability that any limit is exceeded")
        if substance is not None:
            limit = substance.amount(substance.limit)
            name = tr("{field}: probability above {cutoff}", field=substance.name, cutoff=limit)
        picture = self._write(substance, "probability", Layer(name, styles.PROBABILITY), values)
        if self.rasters:
            self.chances[substance.name if substance else None] = self.rasters[-1].key
        return picture

    def estimate(self, substance: Substance, values: np.ndarray, errors: np.ndarray) -> Picture:
        layer = Layer(tr("{field}: estimate", field=substance.name))
        picture = self._write(substance, "estimate", layer, values)
        layer = Layer(tr("{field}: standard error", field=substance.name), styles.ERROR)
        self._write(substance, "error", layer, errors)
        return picture

    def _write(
        self, substance: Substance | None, kind: str, layer: Layer, values: np.ndarray
    ) -> Picture:
        with raster(self._outputs, substance, kind, self._site, layer) as (file, writer):
            writer.write_rows(slice(None), values)
        if self._outputs.wants(FOLDER):
            self.rasters.append(Raster(file, layer.name, substance.name if substance else ""))
        return writer.picture()


def package(assessment: Assessment, maps: Maps) -> Package:
    """Its first layer holds the land where any substance exceeds."""
    overall, crs = assessment.overall, assessment.site.crs
    several = len(assessment.findings) > 1
    causes = [", ".join(assessment.causes(patch)) for patch in overall.areas.patches]
    tables = [_polygons("areas", tr("Land above a limit"), overall, causes), _samples(overall)]
    if assessment.next_samples is not None:
        tables.append(_proposed(assessment.next_samples))
    land = shapely.to_wkt(overall.areas.land, rounding_precision=-1)
    tables.append(Table("site", tr("Land assessed"), "MultiPolygon", [land]))
    only = None if several else overall.substances[0].name
    sheets = [_sheet(assessment.title, overall, "areas", maps.chances.get(only))]
    for finding in assessment.findings if several else ():
        [substance] = finding.substances
        key = _free_key(f"areas_{substance.name}", [each.key for each in tables])
        name = tr("Areas of {condition}", condition=finding.condition)
        own = [substance.name] * len(finding.areas.patches)
        tables.append(_polygons(key, name, finding, own, substance.name))
        if finding.check is not None:
            heading = tr("{title}: {detail}", title=assessment.title, detail=substance.name)
            sheets.append(_sheet(heading, finding, key, maps.chances.get(substance.name)))
    wkt = crs.to_wkt(version="WKT2_2019") if crs else None
    bounds, credit = overall.areas.land.bounds, answer.credit(assessment)
    return Package(assessment.title, credit, wkt, bounds, tables, maps.rasters, sheets)


def _sheet(heading: str, finding: Finding, key: str, chance: str | None) -> Sheet:
    text = answer.in_full(finding)
    first = ["samples", key, "site"] if key == "areas" else [key, "site"]
    return Sheet(heading, text, [first, ["site", chance]] if chance else [first])


def _free_key(wish: str, taken: Sequence[str]) -> str:
    key = "".join(letter if letter.isalnum() else "_" for letter in wish[:60])
    while key.lower() in map(str.lower, taken):
        key += "_"
    return key


def _style(
    column: str, labels: Mapping[str, str], colours: Sequence[str], **more: Any
) -> dict[str, Any]:
    legend = {"classes": list(labels), "labels": list(labels.values())}
    return {"column": column, "colours": list(colours), "breaks": [], **legend, **more}


def _polygons(
    key: str, name: str, finding: Finding, variables: Sequence[str], group: str = ""
) -> Table:
    patches, labels = finding.areas.patches, status_labels(finding.areas.rule)
    columns: dict[str, Any] = {
        "name": [patch.name for patch in patches],
        "status": [patch.status for patch in patches],
        "area": np.array([patch.area for patch in patches], float),
        "area_unit": [finding.areas.unit] * len(patches),
        "prob": np.array([patch.chance for patch in patches], float).round(3),
        "variable": variables,
    }
    shapes = [shapely.to_wkt(patch.shape, rounding_precision=-1) for patch in patches]
    style = _style(
        "status", labels, [COLOURS[k] for k in labels], opacity=_OPACITY, named_by="name"
    )
    return Table(key, name, "Polygon", shapes, columns, style, group)


def _points(places: np.ndarray) -> list[str]:
    return list(shapely.to_wkt(shapely.points(places), rounding_precision=-1))


def _samples(finding: Finding) -> Table:
    places, above = finding.samples()
    names = np.array([each.name for each in finding.substances])
    columns: dict[str, Any] = {
        "status": ["above" if row.any() else "other" for row in above],
        "exceeds": [", ".join(names[row]) for row in above],
    }
    style = _style(
        "status", dict(zip(("above", "other"), answer.sample_labels())), ["#000", "#fff"]
    )
    return Table("samples", tr("Samples"), "Point", _points(places), columns, style)


def _proposed(proposed: NextSamples) -> Table:
    columns: dict[str, Any] = {
        "name": proposed.names,
        "status": ["proposed"] * len(proposed.names),
        "prob": proposed.chances.astype(float).round(3),
        "gain": -np.diff(proposed.misjudged),
    }
    style = _style("status", {"proposed": tr("Proposed sample")}, ["#00c2d1"], named_by="name")
    name = tr("Where to sample next")
    return Table("next_samples", name, "Point", _points(proposed.places), columns, style)
