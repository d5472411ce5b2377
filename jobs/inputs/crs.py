"""The coordinate system that distances are measured in, and the way into it."""

from __future__ import annotations

import math
import re

import numpy as np
from rasterio.crs import CRS
from rasterio.errors import CRSError
from rasterio.warp import transform

from ...core.messages import InputError, note, tr, warn
from ...core.sphere import EARTH_RADIUS, enclosing_cap, lift, to_degrees
from ..arguments import GridOptions
from .datasets import GDAL_ERRORS

# As the CRS of the work, it makes each place a point in space: see `core.sphere`.
SPHERE = CRS.from_proj4(f"+proj=geocent +R={EARTH_RADIUS} +units=m")
DEGREES = CRS.from_epsg(4326)

_CHUNK = 250_000  # rasterio returns Python lists
_UTM_REACH = 6.0  # degrees of longitude from the central meridian: 0.5% at the equator
_DISTORTION_LIMIT = 0.02
_CHOSEN_DISTORTION_LIMIT = 0.1  # of a projection that the user chose
_SYMBOLS = {"metre": "m", "foot": "ft", "US survey foot": "ftUS"}
_UNITS = {1.0: "metre", 0.3048: "foot", 0.3048006: "US survey foot"}


def parse_crs(text: str | None) -> CRS | None:
    """The horizontal CRS that WKT or an authority code names; None for plain coordinates."""
    if not text:
        return None
    try:
        return CRS.from_user_input(text)
    except CRSError as error:
        raise InputError(
            "The CRS {crs} cannot be read ({cause}). Assign a standard CRS to the layer.",
            crs=text[:60],
            cause=str(error),
        ) from error


def crs_name(crs: CRS | None) -> str:
    if crs is None:
        return tr("none (plain coordinates)")
    if crs == SPHERE:
        return tr("the sphere")
    wkt = crs.to_wkt(version="WKT2_2019")
    name = re.search(r'"([^"]*)"', wkt)
    code = re.search(r'ID\["(\w+)",(\w+)\]\]$', wkt)
    if code and name:
        return f"{code[1]}:{code[2]} ({name[1]})"
    return crs.to_proj4().replace("=True", "") or (name[1] if name else wkt)


def length_unit(crs: CRS | None) -> str:
    """The unit of distances as model files name it, such as "metre"; empty if it is unknown."""
    if crs is None or not crs.is_projected:
        return "metre" if crs == SPHERE else ""
    name, metres = crs.linear_units_factor
    return _UNITS.get(round(metres, 7), str(name))  # programs spell them in many ways


def unit_symbol(unit: str) -> str:
    """A `length_unit` as people of any language read it."""
    return _SYMBOLS.get(unit, unit)


def reproject(points: np.ndarray, source: CRS | None, target: CRS | None) -> np.ndarray:
    """Points (n, 2 or 3) in `target`, NaN where it has no place for them. Heights are kept.

    Coordinates without a CRS are taken as they stand, as QGIS draws them. On the `SPHERE`,
    points have three coordinates and no height.
    """
    if source is None or target is None or source == target:
        return points
    if target == SPHERE:
        return lift(reproject(points, source, DEGREES))
    if source == SPHERE:
        return reproject(to_degrees(points), DEGREES, target)
    moved = np.array(points, float)
    finite = np.flatnonzero(np.isfinite(moved[:, :2]).all(axis=1))
    for start in range(0, len(finite), _CHUNK):
        rows = finite[start : start + _CHUNK]
        try:
            moved[rows, :2] = np.transpose(transform(source, target, *moved[rows, :2].T))
        except (*GDAL_ERRORS, CRSError) as error:
            raise InputError(
                "Coordinates cannot be converted from {source} to {target} ({cause}). "
                "Check that every layer has the right CRS.",
                source=crs_name(source),
                target=crs_name(target),
                cause=str(error)[:200],
            ) from error
    return np.where(np.isfinite(moved), moved, np.nan)


def check_degrees(points: np.ndarray, crs: CRS | None, layer: str) -> None:
    """Refuse coordinates that are labelled as longitude and latitude but cannot be."""
    if crs is None or not crs.is_geographic:
        return
    quarter_turn = math.pi / 2 / crs.units_factor[1] * (1 + 1e-9)
    beyond = (np.abs(points[:, 0]) > 4 * quarter_turn) | (np.abs(points[:, 1]) > quarter_turn)
    if beyond.any():
        x, y = points[beyond.argmax(), :2]
        raise InputError(
            "Layer “{layer}” is labelled as longitude and latitude, {crs}, but has coordinates "
            "such as {x}, {y}. Assign the CRS that they are really in, or swap x and y.",
            layer=layer,
            crs=crs_name(crs),
            x=f"{x:.10g}",
            y=f"{y:.10g}",
        )


def working_crs(
    points: np.ndarray, source: CRS | None, wanted: CRS | None, flat: bool = True
) -> CRS | None:
    """A CRS in which distances between the points mean something: `wanted` if it is one.

    Unless the work must be `flat`, degrees that no map can hold get the `SPHERE`.
    """
    crs = wanted if wanted is not None and not wanted.is_geographic else source or wanted
    if crs is None:
        return None
    some = points[:: max(1, len(points) // 1000), :2]
    if crs.is_geographic or (source is not None and source.is_geographic):
        degrees = reproject(points[:, :2], source or crs, DEGREES)
        reach = enclosing_cap(lift(degrees))[1]
        if is_large(reach) and (crs.is_geographic or _distorts(crs, degrees)):
            if not flat:
                _note_sphere(reach)
                return SPHERE
            _warn_of_flat_map(reach)
        if crs.is_geographic:
            crs = local_crs(degrees)
            note("Degrees are not distances, so the work is done in {crs}.", crs=crs_name(crs))
    if crs.to_dict().get("proj") in ("merc", "webmerc"):
        _warn_of_mercator(reproject(some, source, crs), crs)
    return crs


def local_crs(degrees: np.ndarray) -> CRS:
    """The points' UTM zone, or else an equidistant map centred on them."""
    east, north = to_degrees(enclosing_cap(lift(degrees))[0][None])[0].tolist()
    zone = int((east + 180) // 6) % 60 + 1
    from_meridian = (degrees[:, 0] - (6 * zone - 183) + 180) % 360 - 180
    if np.abs(from_meridian).max() <= _UTM_REACH and np.abs(degrees[:, 1]).max() <= 80:
        return CRS.from_epsg((32600 if north >= 0 else 32700) + zone)
    return CRS.from_proj4(f"+proj=aeqd +lat_0={north:.2f} +lon_0={east:.2f} +datum=WGS84 +units=m")


def is_large(reach: float) -> bool:
    """Whether places up to this angle from their centre are too far apart for a flat map."""
    return reach > (1 + _DISTORTION_LIMIT) * math.sin(reach)


def _distorts(crs: CRS, degrees: np.ndarray) -> bool:
    """Whether the distances between neighbouring places are far from true on this map."""
    some = degrees[:: max(1, len(degrees) // 500)]
    on_map, in_space = reproject(some, DEGREES, crs), lift(some)
    if not crs.is_projected or not np.isfinite(on_map).all():
        return True
    chords = np.linalg.norm(in_space[:, None] - in_space, axis=2)
    apart = np.linalg.norm(on_map[:, None] - on_map, axis=2) * crs.linear_units_factor[1]
    near = (chords > 0) & (chords < EARTH_RADIUS / 2)
    return bool((np.abs(apart[near] / chords[near] - 1) > _CHOSEN_DISTORTION_LIMIT).any())


def _note_sphere(reach: float) -> None:
    note(
        "The samples reach {distance:,} km from their centre, too far for any flat map, so the "
        "work is done on the sphere. Distances are straight lines in metres, and the model is "
        "the same in every direction.",
        distance=round(EARTH_RADIUS * reach / 1000),
    )


def _warn_of_flat_map(reach: float) -> None:
    if reach > math.pi / 2:
        fault = tr("its far side is torn, and distances there are several times too long")
    else:
        percent = round(100 * (reach / math.sin(reach) - 1))
        fault = tr("distances at its edge are too long by {percent}% or more", percent=percent)
    warn(
        "The samples reach {distance:,} km from their centre, too far for any flat map, yet this "
        "run uses one: {fault}. Simulation, heights, blocks, strings and directions need a flat "
        "map. Without them, estimates are made on the sphere. Otherwise work region by region.",
        distance=round(EARTH_RADIUS * reach / 1000),
        fault=fault,
    )


def _warn_of_mercator(points: np.ndarray, crs: CRS) -> None:
    latitude = np.abs(reproject(points, crs, DEGREES)[:, 1]).max()
    true_scale = math.cos(math.radians(crs.to_dict().get("lat_ts", 0)))
    warn(
        "{crs} is a Mercator projection: distances here are up to {factor} times their true "
        "length. For true ranges and areas, choose a local CRS as the output CRS (TARGET_CRS).",
        crs=crs_name(crs),
        factor=f"{true_scale / math.cos(math.radians(latitude)):.2f}",
    )


def wanted_crs(grid: GridOptions) -> CRS | None:
    """The CRS that the grid parameters ask the output to have."""
    target = parse_crs(grid.target_crs)
    template = grid.template
    own = parse_crs(template.crs) if template else None
    if template and own is not None and target is not None and own != target:
        raise InputError(
            "The raster to match, “{layer}”, is in {own}, but the output CRS is {target}. "
            "Leave one of the two empty.",
            layer=template.layer,
            own=crs_name(own),
            target=crs_name(target),
        )
    return own or target
