"""From a map of the chance of exceeding to polygons, their areas, and their layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...core.decisions.areas import Exceedance, Interval, Rule, smallest_area
from ...core.grid import Grid
from ...core.messages import note, progress, warn
from ..inputs.cover import cover_matrix
from ..inputs.site import Site
from ..report.areas import ABOVE, COLOURS, UNCERTAIN, Areas, Patch, status_labels
from .job import Outputs
from .outlines import Tracer, footprint, pieces, without_pinholes
from .vectors import classify

_MOST_POLYGONS = 40
_SURE = 0.9
_STEADY = 0.08
_STRIP_CELLS = 4_000_000
_THREAD = 0.05  # of the smallest square's side: half the width of the thinnest band
_OPACITY = 0.45


def delineate(
    exceedance: Exceedance,
    site: Site,
    row_areas: np.ndarray,
    unit: str,
    rule: Rule = Rule(),
    boundary: shapely.Geometry | None = None,
) -> Areas:
    """The polygons and their figures. `row_areas` and the rule's area are in `unit`, a symbol.

    Polygons end at the `boundary`, or else where the map's values do.
    """
    grid, chance = replace(site.grid, levels=None, mask=None), exceedance.chance
    known = np.isfinite(chance)
    mapped = float(known.sum(axis=1) @ row_areas)
    expected = float(np.nansum(chance, axis=1, dtype=float) @ row_areas)
    cell = mapped / known.sum()
    automatic = float(f"{smallest_area(mapped, expected, cell):.2g}")
    smallest = automatic if rule.min_area is None else rule.min_area
    land = footprint(known, grid) if boundary is None else boundary
    tracer = Tracer(exceedance, grid, land, rule.probability, min(smallest, automatic) / cell)
    inner, outer = tracer.above(rule.probability), tracer.above(rule.doubt)
    outer |= _hot_spots(tracer.lightly_smoothed(rule.doubt), outer, chance, grid)
    progress(0.5)
    to_map = grid.cell_width * grid.cell_height / cell
    above, uncertain = _tidied(inner, outer, smallest * to_map)
    while rule.min_area is None and len(above) + len(uncertain) > _MOST_POLYGONS:
        smallest = float(f"{1.2 * smallest:.2g}")
        above, uncertain = _tidied(inner, outer, smallest * to_map)
    note(
        "Patches and holes of less than {area:g} {unit} are not drawn (MIN_AREA).",
        area=smallest,
        unit=unit,
    )
    size, held, exceeding, sure = _sums(np.concatenate([above, uncertain]), chance, grid, row_areas)
    statuses = [ABOVE] * len(above) + [UNCERTAIN] * len(uncertain)
    names = [f"A{k + 1}" for k in range(len(above))] + [f"U{k + 1}" for k in range(len(uncertain))]
    chances = exceeding / np.where(held > 0, held, np.nan)
    _warn_of_hot_spots(
        float((chance >= _SURE).sum(axis=1) @ row_areas - sure.sum()), smallest, unit
    )
    if exceedance.half is not None and exceedance.outcomes is not None and len(above):
        half = np.where(known, exceedance.half, np.float32(np.nan))
        moved = (tracer.above(rule.probability, half) ^ inner).area / inner.area
        _warn_of_noise(moved, len(exceedance.outcomes))
    return Areas(
        patches=list(map(Patch, names, statuses, [*above, *uncertain], size.tolist(), chances)),
        land=land,
        rule=Rule(rule.probability, smallest),
        unit=unit,
        mapped=mapped,
        expected=expected,
        missed=max(expected - float(exceeding[: len(above)].sum()), 0.0),
        true_area=None if exceedance.outcomes is None else Interval.of(exceedance.outcomes),
    )


def write_areas(
    outputs: Outputs,
    name: str,
    layer_name: str,
    areas: Sequence[Areas],
    site: Site,
    variables: Sequence[str] = (),
) -> None:
    """Fill a `parts.FeatureOutput` of polygons. `variables` says whose each of the `areas` is."""
    if not outputs.wants(name):
        return
    patches = [patch for each in areas for patch in each.patches]
    owners = [variable for variable, each in zip(variables, areas) for _ in each.patches]
    columns = {
        **({"variable": owners} if variables else {}),
        "name": [patch.name for patch in patches],
        "status": [patch.status for patch in patches],
        "area": np.array([patch.area for patch in patches], float),
        "prob": np.array([patch.chance for patch in patches], float).round(3),
    }
    outputs.features(name, layer_name, columns)
    outputs.results[name].update(
        polygons=[shapely.to_wkt(patch.shape, rounding_precision=-1) for patch in patches],
        crs=site.crs and site.crs.to_wkt(version="WKT2_2019"),
    )
    classify(outputs, name, "status", status_labels(areas[0].rule), COLOURS, opacity=_OPACITY)


def _hot_spots(
    detailed: shapely.Geometry, found: shapely.Geometry, chance: np.ndarray, grid: Grid
) -> shapely.Geometry:
    """The doubtful land around lone high samples, which the wider smoothing did not leave."""
    sure = grid.centres(np.flatnonzero(chance >= _SURE)[:: 1 + chance.size // _STRIP_CELLS])
    shapely.prepare(found)
    lone = shapely.multipoints(sure[~shapely.contains_xy(found, *sure.T)])
    spots = pieces(detailed, 0)
    return shapely.union_all(
        spots[shapely.intersects(spots, lone) & shapely.disjoint(spots, found)]
    )


def _tidied(
    inner: shapely.Geometry, outer: shapely.Geometry, smallest: float
) -> tuple[np.ndarray, np.ndarray]:
    """The polygons that are above, and the uncertain ones beside them."""
    above = pieces(without_pinholes(inner, smallest), smallest)
    band = without_pinholes(outer, smallest) - shapely.union_all(above)
    # Where the chance falls steeply, the band is a thread that nobody could stake out.
    reach = _THREAD * smallest**0.5
    band &= band.buffer(-reach, quad_segs=2).buffer(2 * reach, join_style="mitre", mitre_limit=2)
    return above, pieces(without_pinholes(band, smallest), smallest)


def _sums(shapes: np.ndarray, chance: np.ndarray, grid: Grid, row_areas: np.ndarray) -> np.ndarray:
    """Areas (4, shapes): whole, with a value, expected to exceed, and nearly sure to."""
    sums = np.zeros((4, len(shapes)))
    for rows, strip in grid.strips(_STRIP_CELLS) if len(shapes) else ():
        shares = cover_matrix(shapes, strip) / (grid.cell_width * grid.cell_height)
        here = chance[rows]
        terms = (np.ones(here.shape), np.isfinite(here), np.nan_to_num(here), here >= _SURE)
        sums += [shares @ (term * row_areas[rows, None]).ravel() for term in terms]
    return sums


def _warn_of_hot_spots(outside: float, smallest: float, unit: str) -> None:
    if smallest > 0 and outside > smallest / 4:
        warn(
            "{area:.2g} {unit} that very likely exceed lie outside all polygons, in spots too "
            "small to draw. Lower the smallest area (MIN_AREA) to see them.",
            area=outside,
            unit=unit,
        )


def _warn_of_noise(moved_by_half: float, count: int) -> None:
    # Half the realizations differ from all of them by the noise of one run. Two runs add theirs.
    moved = 2**0.5 * moved_by_half
    if moved > 1.25 * _STEADY:
        warn(
            "Another seed would move about {share:.0%} of the polygons' area. About {needed:,} "
            "realizations would steady them, and so would a mask that leaves out unsampled land.",
            share=min(moved, 1.0),
            needed=min(int(np.ceil(count * (moved / _STEADY) ** 2 / 100)) * 100, 10_000),
        )
