"""Samples at the same place, or so nearly that kriging could not tell them apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...core.messages import InputError, tr, warn
from ..arguments import SentField
from .columns import Column
from .readings import texts_of

_NEARLY = 2e-6  # of the radius that holds nine tenths of the samples


@dataclass(frozen=True, eq=False)
class Places:
    """`of_row` numbers the place of each row, in an order that the rows' order cannot change."""

    coordinates: np.ndarray
    of_row: np.ndarray

    @classmethod
    def find(cls, points: np.ndarray) -> Places:
        order = np.lexsort(points.T[::-1])
        ordered = points[order]
        leader = _leaders(ordered)
        leads = leader == np.arange(len(points))
        of_row = np.empty(len(points), np.int64)
        of_row[order] = (np.cumsum(leads) - 1)[leader]
        return cls(ordered[leads], of_row)

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.of_row)

    def merge(self, values: np.ndarray, rule: str) -> np.ndarray:
        """One value per place, leaving out NaN. `rule`: of DUPLICATES, "sum" or "commonest"."""
        merged = np.full(len(self.coordinates), np.nan)
        if len(merged) == len(values):
            merged[self.of_row] = values
            return merged
        rows = np.flatnonzero(~np.isnan(values))
        if not rows.size:
            return merged
        rows = rows[np.lexsort((rows if rule == "first" else values[rows], self.of_row[rows]))]
        places, starts, counts = np.unique(self.of_row[rows], return_index=True, return_counts=True)
        ordered = values[rows]
        if rule == "commonest":
            # Of equally common values the lowest wins, whatever the rows' order.
            fresh = np.append(True, (np.diff(ordered) != 0) | (np.diff(self.of_row[rows]) != 0))
            run = np.cumsum(fresh) - 1
            ranked = np.lexsort((ordered, -np.bincount(run)[run], self.of_row[rows]))
            merged[places] = ordered[ranked[starts]]
        elif rule in ("mean", "sum"):
            total = np.add.reduceat(ordered, starts)
            # Equal values must stay exactly equal, or they could cross a threshold.
            mean = np.clip(total / counts, ordered[starts], ordered[starts + counts - 1])
            merged[places] = total if rule == "sum" else mean
        elif rule == "median":
            merged[places] = (
                ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]
            ) / 2
        else:
            merged[places] = ordered[starts + counts - 1 if rule == "maximum" else starts]
        return merged


def account_for_duplicates(layer: str, places: Places, rule: str, written: np.ndarray) -> None:
    shared = places.counts > 1
    if not shared.any():
        return
    rows = int(places.counts[shared].sum())
    if rule == "error":
        raise InputError(
            "{rows} samples of “{layer}” share their place with another, the first at {place}. "
            "Remove them, or choose how to merge duplicates (DUPLICATES).",
            rows=rows,
            layer=layer,
            place=", ".join(f"{axis:.10g}" for axis in written[shared[places.of_row].argmax()]),
        )
    warn(
        "Merged {rows} duplicate samples into {count}, one for each place that they share "
        "(DUPLICATES: {rule}).",
        rows=rows,
        count=int(shared.sum()),
        rule={
            "mean": tr("Mean"),
            "median": tr("Median"),
            "maximum": tr("Maximum"),
            "minimum": tr("Minimum"),
            "first": tr("First"),
        }[rule],
    )


def point_to_time_maps(dates: SentField | None, rows: np.ndarray, places: Places) -> None:
    """Rows at one place with different dates are a series, and no duplicates."""
    if dates is None or len(rows) == len(places.coordinates):
        return
    texts = np.array(texts_of(dates.values))[rows]
    codes = np.where(texts == "", np.nan, np.unique(texts, return_inverse=True)[1])
    revisited = places.merge(codes, "minimum") < places.merge(codes, "maximum")
    if revisited.any():
        warn(
            "{count} places were measured on several dates, as “{field}” shows, and this "
            "algorithm knows no dates. For a map of each date, use “Maps through time” "
            "(timemaps). For one date, filter the layer.",
            count=int(revisited.sum()),
            field=dates.name,
        )


def merge_column(column: Column, places: Places, rule: str) -> Column:
    if column.labels and rule in ("mean", "median"):
        rule = "commonest"  # labels have no average
    values = places.merge(column.values, rule)
    if np.array_equal(column.lower, column.upper, equal_nan=True):
        return Column(column.name, values, values, values, column.labels)
    # A place stays an interval only if all its rows are.
    exact = places.merge((column.lower == column.upper).astype(float), "maximum") > 0
    lower = np.where(exact, values, places.merge(column.lower, "minimum"))
    upper = np.where(exact, values, places.merge(column.upper, "maximum"))
    return Column(column.name, values, lower, upper)


def _radii(points: np.ndarray) -> np.ndarray:
    """Each point's distance from the middle of the points."""
    return np.linalg.norm(points - np.median(points, axis=0), axis=1)


def _leaders(points: np.ndarray) -> np.ndarray:
    """For points sorted by x, the index of the first point at the same place as each."""
    leader = np.arange(len(points))
    distances = _radii(points)
    tolerance = _NEARLY * (np.quantile(distances, 0.9) or distances.max() or 1.0)
    close = np.diff(points[:, 0]) <= tolerance
    candidates = np.flatnonzero(np.append(close, False) | np.append(False, close))
    if not candidates.size:
        return leader
    # Tiny cells come first, so that a heap of points at one place makes no list of all its pairs.
    cells = np.floor((points[candidates] - points[candidates[0]]) / (tolerance / 2))
    order = np.lexsort(cells.T[::-1])
    starts = np.append(True, (np.diff(cells[order], axis=0) != 0).any(axis=1))
    candidates = candidates[order]
    heaps = points[candidates[starts]]
    pairs = cKDTree(heaps, balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(heaps),) * 2)
    count, group_of_heap = connected_components(links, directed=False)
    groups = group_of_heap[np.cumsum(starts) - 1]
    first = np.full(count, len(points))
    np.minimum.at(first, groups, candidates)
    leader[candidates] = first[groups]
    return leader
