"""The lags and directions along which variograms are shown: those asked for, or the model's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...core.messages import InputError, note, tr, warn
from ...core.models import Model, Structure
from ...core.models.structure import rotation
from ...core.sphere import on_sphere
from ...core.variograms import Direction, Lags
from ...core.variograms.lags import survey_spans
from ..arguments import LagOptions
from .lists import parse_numbers

MOST_DIRECTIONS = 7
# Pairs that a variogram algorithm visits (some ten seconds), and that a side plot does.
MOST_PAIRS, GLANCE_PAIRS = 4e9, 3e7
_STRUCTURELESS = 0.85


@dataclass(frozen=True, eq=False)
class Sweep:
    """Directions that share their lags, and so a plot.

    `points` are the samples numbered `rows`. Along strings, each string is moved out of the
    others' reach.
    """

    lags: Lags
    directions: tuple[Direction, ...]
    rows: np.ndarray
    points: np.ndarray
    along_strings: bool = False

    def label(self, direction: Direction) -> str:
        if self.along_strings:
            return tr("Along the strings")
        if direction.is_vertical:
            return tr("Vertical")
        if direction.takes_every_azimuth:
            return tr("All directions") if direction.takes_every_pair else tr("Horizontal")
        return direction_label(round(direction.azimuth, 1), round(direction.dip, 1))

    def axes(self, direction: Direction) -> np.ndarray:
        """Unit vectors (m, 3): a direction's axis, or the whole compass if it has none."""
        around = direction.takes_every_azimuth and not (self.along_strings or direction.is_vertical)
        turns = np.arange(0.0, 180, 7.5) if around else [direction.azimuth]
        return np.array([replace(direction, azimuth=turn).axis for turn in turns])

    def curve(self, model: Model, direction: Direction, distances: np.ndarray) -> np.ndarray:
        """The model's mean over the direction's `axes`."""
        axes = self.axes(direction)[:, : self.points.shape[1]]
        vectors = np.nan_to_num(distances)[:, None, None] * axes
        return np.where(np.isnan(distances), np.nan, model.variogram(vectors).mean(axis=1))

    def angles(self, direction: Direction) -> tuple[float | None, float | None]:
        """The azimuth and dip for a table, None where there is none."""
        has_dip = direction.dip_tolerance < 90
        return (
            None if direction.takes_every_azimuth else direction.azimuth,
            direction.dip if has_dip else None,
        )

    def cells(self, direction: Direction) -> tuple[str, float | None, float | None]:
        """A table's columns direction, azimuth and dip, which are the same in every language."""
        azimuth, dip = self.angles(direction)
        if self.along_strings:
            kind = "strings"
        elif direction.is_vertical:
            kind = "vertical"
        elif direction.takes_every_azimuth:
            kind = "all" if direction.takes_every_pair else "horizontal"
        else:
            kind = direction_key(direction.azimuth, direction.dip)
        return kind, azimuth, dip


def direction_label(azimuth: float, dip: float) -> str:
    if dip:
        return tr("Azimuth {azimuth:g}°, dip {dip:g}°", azimuth=azimuth, dip=dip)
    return tr("Azimuth {azimuth:g}°", azimuth=azimuth)


def direction_key(azimuth: float, dip: float) -> str:
    return f"azimuth {azimuth:g} dip {dip:g}" if dip else f"azimuth {azimuth:g}"


def plan_sweeps(
    points: np.ndarray,
    model: Model,
    wishes: LagOptions | None = None,
    strings: np.ndarray | None = None,
) -> list[Sweep]:
    """One sweep, and in 3-D a vertical one too. `wishes` are those of `parts.variography.lags`.

    `strings` numbers each point's drillhole or transect, for a further sweep along those.
    """
    asked = wishes or LagOptions()
    budget = GLANCE_PAIRS if wishes is None else MOST_PAIRS
    count, spans = asked.lag_count, survey_spans(points)
    is_solid = len(spans) == 3 and spans[2] > 0 and not on_sphere(points)
    if asked.dip and not (is_solid and asked.azimuths):
        raise InputError("A dip needs AZIMUTHS, and samples with heights (Z_FIELD).")
    main = max(model.continuous, key=lambda s: s.sill, default=Structure("sph", 1, (1e30,)))
    tolerance = _given(asked.angle_tolerance, 22.5 if len(points) >= 400 else 30.0)
    flat, steep = _directions(main, is_solid, tolerance, asked)

    def sweep(directions: Sequence[Direction], span: float, width: float | None) -> Sweep:
        if width is None:
            # Dense samples of a short range would spend most lags on the sill.
            least = span * min(1.0, 12 / math.sqrt(len(points)))
            reach = min(span, max(_telling_reach(model, directions), least))
            width = float(f"{reach / max(count, 1):.2g}")
        lags = Lags(width, count)
        rows = affordable_rows(points, lags.reach, budget / len(directions), quiet=wishes is None)
        return Sweep(lags, tuple(directions), rows, points[rows])

    sweeps = []
    if spans[:2].any():
        share = min(1.0, max(1 / 3, 8 / len(points)))  # a handful of samples needs all its pairs
        sweeps.append(sweep(flat, share * float(np.linalg.norm(spans)), asked.lag))
    if is_solid:
        sweeps.append(sweep([steep], spans[2] / 2, asked.vertical_lag))
    if strings is not None:
        width = asked.vertical_lag if is_solid else asked.lag
        sweeps.append(_along_strings(points, strings, width, count))
    return sweeps


def compass(sweep: Sweep) -> Sweep:
    """The same lags in four directions, which between them take every azimuth."""
    turned = (replace(sweep.directions[0], azimuth=a, tolerance=22.5) for a in (0, 45, 90, 135))
    return replace(sweep, directions=tuple(turned))


def affordable_rows(points: np.ndarray, reach: float, budget: float, quiet: bool) -> np.ndarray:
    """All rows, or a random subset that has about `budget` pairs within reach in plan."""
    count = len(points)
    if count**2 / 2 <= budget:
        return np.arange(count)
    generator = np.random.default_rng(0)
    tails, heads = points[generator.integers(count, size=(2, 200_000)), :2]
    pairs = count**2 / 2 * np.mean(np.linalg.norm(heads - tails, axis=1) <= reach)
    if pairs <= budget:
        return np.arange(count)
    kept = int(count * math.sqrt(budget / pairs))
    if not quiet:
        note(
            "The samples form some {pairs:.1e} pairs within {reach:g}, so only {kept:,} random "
            "samples are used. Shorter or fewer lags would use more.",
            pairs=float(pairs),
            reach=reach,
            kept=kept,
        )
    return np.sort(generator.choice(count, kept, replace=False))


def _directions(
    main: Structure, is_solid: bool, tolerance: float, asked: LagOptions
) -> tuple[list[Direction], Direction]:
    """Those asked for, or else the axes of the main structure; and the steep direction."""
    steep_tolerance = _given(asked.dip_tolerance, 22.5)
    base = Direction(tolerance=tolerance, bandwidth=_given(asked.bandwidth, math.inf))
    if is_solid:
        # Without a band, the long lags of a flat body would mostly measure its short axis.
        band = _given(asked.vertical_bandwidth, main.axes[2] / 4)
        base = replace(base, dip_tolerance=steep_tolerance, vertical_bandwidth=band)
    steep = Direction.vertical(steep_tolerance, base.bandwidth)
    if asked.azimuths:
        dip = asked.dip or 0.0
        return [replace(base, azimuth=a, dip=dip) for a in read_azimuths(asked.azimuths)], steep
    if is_solid and (main.dip or main.rake):
        axes = [_along(base, axis) for axis in rotation(main.azimuth, main.dip, main.rake)]
        if abs(axes[2].dip) <= 90 - steep_tolerance:
            steep = replace(axes[2], vertical_bandwidth=math.inf)
        return axes[:2], steep
    if main.axes[0] == main.axes[1]:
        return [replace(base, tolerance=90.0, bandwidth=math.inf)], steep
    return [replace(base, azimuth=round(main.azimuth + turn) % 180) for turn in (0, 90)], steep


def _given(value: float | None, default: float) -> float:
    return default if value is None else value


def read_azimuths(text: str) -> list[float]:
    azimuths = list(dict.fromkeys(parse_numbers(text, "AZIMUTHS")))
    if len(azimuths) > MOST_DIRECTIONS:
        raise InputError(
            "AZIMUTHS takes up to {limit} angles in degrees, such as 0 45 90 135.",
            limit=MOST_DIRECTIONS,
        )
    return azimuths


def _along(base: Direction, axis: np.ndarray) -> Direction:
    east, north, up = np.append(axis, 0.0)[:3] * math.copysign(1, axis[0])
    azimuth, dip = np.degrees([math.atan2(east, north), math.atan2(up, math.hypot(east, north))])
    return replace(base, azimuth=round(azimuth), dip=round(dip))


def _telling_reach(model: Model, directions: Sequence[Direction]) -> float:
    """Well past the shortest structure, and a little past the longest."""
    if not (model.bounded and model.continuous):
        return math.inf
    axes = np.array([direction.axis for direction in directions]).T
    ranges = [1 / np.linalg.norm(s.scaling(3) @ axes, axis=0).min() for s in model.continuous]
    return float(max(2.5 * min(ranges), 1.2 * max(ranges)))


def _along_strings(
    points: np.ndarray, strings: np.ndarray, width: float | None, count: int
) -> Sweep:
    rows = np.flatnonzero(np.isfinite(strings))
    _, string, sizes = np.unique(strings[rows], return_inverse=True, return_counts=True)
    if sizes.max(initial=0) < 2:
        raise InputError("No two samples share a value of STRING_FIELD. Choose the strings' names.")
    centres = np.column_stack([np.bincount(string, axis) / sizes for axis in points[rows].T])
    offsets = points[rows] - centres[string]
    radii = np.linalg.norm(offsets, axis=1)
    axis = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
    if not width:
        along = np.lexsort((offsets @ axis, string))
        gaps = np.linalg.norm(np.diff(offsets[along], axis=0), axis=1)
        spacing = float(np.median(gaps[np.diff(string[along]) == 0]))
        # Whole spacings show the nugget best. They reach about a quarter of a string's length,
        # which is how far its samples lie from its centre on average.
        width = float(f"{spacing * max(1, radii[radii > 0].mean() / count // spacing):.3g}")
    lags = Lags(width, count)
    offsets[:, 1] += string * 2 * (radii.max() + lags.reach)
    return Sweep(lags, (_along(Direction(), axis),), rows, offsets, along_strings=True)


def note_sweeps(sweeps: Sequence[Sweep]) -> None:
    """Log the lags and directions, which may have been chosen automatically."""
    for sweep in sweeps:
        first = sweep.directions[0]
        values: dict[str, Any] = {"count": sweep.lags.count, "lag": sweep.lags.width}
        values["directions"] = "; ".join(map(sweep.label, sweep.directions))
        if first.takes_every_pair:
            note("{directions}: {count} lags of {lag:g}.", **values)
        else:
            angle = first.dip_tolerance if first.takes_every_azimuth else first.tolerance
            note("{directions}: {count} lags of {lag:g}, within {angle:g}°.", angle=angle, **values)
        if first.vertical_bandwidth < math.inf and not first.is_vertical:
            note("The vertical bandwidth is {width:.4g}.", width=first.vertical_bandwidth)


def warn_if_structureless(points: np.ndarray, model: Model) -> None:
    """Warn where even a sample's nearest neighbour tells next to nothing about it."""
    some = points[:: max(1, len(points) // 500)]
    nearest = cKDTree(points, balanced_tree=False).query(some, [2])[1][:, 0]
    typical = np.median(model.variogram(points[nearest] - some))
    if model.bounded and typical > _STRUCTURELESS * model.sill:
        warn(
            "The model nearly reaches its sill between neighbouring samples. They show little "
            "spatial structure at this spacing, so kriging will give a nearly flat map."
        )
