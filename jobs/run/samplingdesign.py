"""Places for the first samples in an area, or for more beside existing ones."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio.crs import CRS

from ...core.decisions import designs
from ...core.messages import InputError, note, tr, warn
from .. import inputs
from ..arguments import SentLayer
from ..inputs.crs import check_degrees, working_crs
from ..inputs.sizes import is_mercator
from ..outputs import Outputs, job
from ..outputs.vectors import classify, write_gpx
from ..report.designs import COLOURS, Plan, kind_labels, report_plan

_USUAL_COUNT, _MOST = 100, 10_000
_SAMPLES_PER_PAIR, _FEWEST_FOR_PAIRS = 10, 20
_DEGREES = CRS.from_epsg(4326)


@dataclass(frozen=True, eq=False)
class _Ground:
    """The area and the existing samples, in a CRS whose distances are true."""

    shape: shapely.Geometry
    existing: np.ndarray
    crs: CRS | None

    @property
    def edges(self) -> np.ndarray:
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        return np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]

    def inside(self, points: np.ndarray) -> np.ndarray:
        return shapely.contains_xy(self.shape, *points.T)

    def places(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return designs.places_in(self.edges, self.shape.area, count, rng)


@job
def run(
    outputs: Outputs,
    area: SentLayer,
    count: int | None,
    spacing: float | None,
    existing: SentLayer | None,
    method: str,
    seed: int | None,
) -> None:
    source = inputs.parse_crs(area.crs)
    if source is None and outputs.wants("OUTPUT_GPX"):
        raise InputError("“{layer}” has no CRS, which a GPS needs. Assign one.", layer=area.layer)
    ground = _read_ground(area, existing, source)
    rng = np.random.default_rng(inputs.read_seed(seed, outputs))
    count, spacing = _read_effort(count, spacing, ground, rng)
    places = ground.places(count, rng)
    points, kinds, weights = _design(method, ground, places, count, spacing, rng)
    _warn_of_empty_parts(ground, points)

    order = designs.curve_order(points)
    points, own = points[order], inputs.reproject(points[order], ground.crs, source)
    digits = len(str(len(points)))
    names = [f"S{number + 1:0{digits}}" for number in range(len(points))]
    kinds = [kinds[index] for index in order]
    numbers = {"x": own[:, 0], "y": own[:, 1]}
    if source is None:
        warn("“{layer}” has no CRS, so the points get no longitude and latitude.", layer=area.layer)
    else:
        degrees = inputs.reproject(points, ground.crs, _DEGREES).round(7)
        numbers.update(longitude=degrees[:, 0], latitude=degrees[:, 1])
        if outputs.wants("OUTPUT_GPX"):
            write_gpx(outputs.path("OUTPUT_GPX"), names, degrees)
    if weights is not None:
        numbers["weight"] = weights[order]
    columns = {"name": names, "kind": kinds, **numbers}
    outputs.features("OUTPUT", tr("Planned samples"), columns, points=own, crs=source)
    labels = {kind: label for kind, label in kind_labels().items() if kind in kinds}
    classify(outputs, "OUTPUT", "kind", labels, COLOURS, named_by="name")
    gaps = designs.distances_to(np.concatenate([points, ground.existing]), places)
    plan = Plan(ground.shape, ground.crs, ground.existing, points, names, kinds, numbers, gaps)
    outputs.report.subject = area.layer
    report_plan(outputs.report, plan)


def _read_ground(area: SentLayer, existing: SentLayer | None, source: CRS | None) -> _Ground:
    shapes, crs = inputs.read_shapes(area, source), source
    if source is not None and (source.is_geographic or is_mercator(source)):
        corners = shapely.get_coordinates(shapes)
        check_degrees(corners, source, area.layer)
        crs = working_crs(inputs.reproject(corners, source, _DEGREES), _DEGREES, None)
        shapes = inputs.read_shapes(area, crs)
    parts = shapely.get_parts(shapely.get_parts(shapely.union_all(shapes)))
    shape = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
    if shape.is_empty:
        raise InputError("“{layer}” encloses no area. Choose polygons.", layer=area.layer)
    shapely.prepare(shape)
    if existing is None:
        return _Ground(shape, np.empty((0, 2)), crs)
    own, taken = inputs.parse_crs(existing.crs) or source, existing.coordinates[:, :2]
    check_degrees(taken, own, existing.layer)
    taken = inputs.reproject(taken, own, crs)
    ground = _Ground(shape, taken[np.isfinite(taken).all(axis=1)], crs)
    within = int(ground.inside(ground.existing).sum())
    if within:
        note("Existing samples in the area: {count} of {rows}.", count=within, rows=len(taken))
    else:
        warn("No point of “{layer}” lies in the area. Check its CRS.", layer=existing.layer)
    return ground


def _read_effort(
    count: int | None, spacing: float | None, ground: _Ground, rng: np.random.Generator
) -> tuple[int, float | None]:
    """The number of new samples, and the spacing if that is what set it."""
    if count is not None:
        if spacing is not None:
            warn("The spacing is not used, because the number of samples is given.")
        return count, None
    if spacing is None:
        note("Neither a number nor a spacing was given, so {count} are placed.", count=_USUAL_COUNT)
        return _USUAL_COUNT, None
    if spacing <= 0:
        raise InputError("The spacing must be above zero.")
    # An existing sample serves a circle as large as a grid's square.
    gaps = designs.distances_to(ground.existing, ground.places(1, rng))
    needed = ground.shape.area / spacing / spacing * float((gaps > spacing / np.pi**0.5).mean())
    if not 0.5 < needed <= _MOST:
        raise InputError(
            "A spacing of {spacing:g} gives {count:,.0f} new samples, and there must be from 1 to "
            "{limit:,}. Check its unit.",
            spacing=spacing,
            count=needed,
            limit=_MOST,
        )
    return round(needed), spacing


def _design(
    method: str,
    ground: _Ground,
    places: np.ndarray,
    count: int,
    spacing: float | None,
    rng: np.random.Generator,
) -> tuple[np.ndarray, list[str], np.ndarray | None]:
    """The points, their kinds, and for a random design their weights."""
    total = count + int(ground.inside(ground.existing).sum())
    typical = spacing or math.sqrt(ground.shape.area / total)
    if method == "balanced":
        chosen, weights = designs.balanced_random(places, count, ground.existing, rng)
        return places[chosen], ["random"] * count, weights
    if method == "grid":
        wanted = count if spacing is None else None
        nodes, step = designs.square_grid(ground.edges, typical, wanted, ground.existing, rng)
        if not len(nodes):
            raise InputError("No node of the grid is free and in the area. Use a smaller spacing.")
        note(
            "The grid has a spacing of {spacing:g} and {count} nodes.",
            spacing=step,
            count=len(nodes),
        )
        if wanted not in (None, len(nodes)):
            warn("No grid in this area has exactly {count} nodes.", count=count)
        return nodes, ["grid"] * len(nodes), None
    pairs = count // _SAMPLES_PER_PAIR if count >= _FEWEST_FOR_PAIRS else 0
    points = places[designs.even_coverage(places, count - pairs, ground.existing, rng)]
    kinds = ["coverage"] * len(points) + ["pair"] * pairs
    if pairs:
        partners = designs.close_pairs(points, pairs, typical, ground.inside, rng)
        points = np.concatenate([points, partners])
    return points, kinds, None


def _warn_of_empty_parts(ground: _Ground, points: np.ndarray) -> None:
    parts = shapely.get_parts(ground.shape)
    samples = shapely.points(np.concatenate([points, ground.existing]))
    sampled = np.unique(shapely.STRtree(samples).query(parts, "intersects")[0])
    if len(sampled) < len(parts):
        warn(
            "{count} separate parts of the area, which make up {share:.1%} of it, get no sample.",
            count=len(parts) - len(sampled),
            share=float(1 - shapely.area(parts[sampled]).sum() / ground.shape.area),
        )
