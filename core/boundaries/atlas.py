"""Local charts, in each of which straight distances stand for the paths round the barriers.

A chart has an anchor. Samples in its sight stay where they are, and hidden ones move straight away
from it until they are as far as their path is long. A chart is a set of ordinary coordinates, so
any model is positive definite in it. Anchors lie on nested lattices, and each place takes smooth
shares from those around it that it can reach.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..threads import parallel_map
from .barriers import Barriers, unfold

# In steps of an anchor's lattice: its share is whole to 0.25 along each axis, and ends at 0.75.
_REACH = 0.75
_DIAGONAL = _REACH * math.sqrt(2)
_DETOUR = 0.15  # a place loses its share in an anchor as their path bends by this many steps
_ENOUGH = 0.2  # the sum of shares with which a place needs no finer lattice
_LEAST_STEPS = 8  # across the samples. Nor is a step longer than the way to the eighth sample.
_FINER = 10  # lattices beyond the one that the closest samples need; then a place is its own anchor
_PROBES = 0.8 * np.array([(math.cos(k * math.pi / 4), math.sin(k * math.pi / 4)) for k in range(8)])
_BENT = 1.15  # a path's length over the straight distance, beyond which a barrier matters
_SCREEN = 4  # so many nearer samples in sight put a sample on a bent path out of a chart
_FAR = 4  # times a chart's size: the samples that must be in sight for the plain map to serve
_ASKEW = np.array([0.01371, 0.02917])  # keeps anchors off walls at round coordinates


@dataclass(frozen=True, eq=False)
class Chart:
    """The `rows` of the atlas's places, at their `coordinates` here: None if none was moved."""

    rows: np.ndarray
    coordinates: np.ndarray | None = None


class Sheet(NamedTuple):
    """A chart, with the targets that draw on it."""

    chart: Chart
    targets: np.ndarray
    shares: np.ndarray


class Atlas:
    """Each chart has the `size` nearest `places` of each of `kinds`, which number them from 0.

    `metric` takes a lag in plan to the space in which the method searches, and shrinks none.
    """

    def __init__(
        self,
        barriers: Barriers,
        places: np.ndarray,
        size: int,
        kinds: np.ndarray,
        metric: np.ndarray,
    ) -> None:
        self.barriers, self.places = barriers, places
        # Samples along one drillhole count as one place, so that a chart holds several holes.
        plan, self._site = np.unique(
            np.column_stack([kinds, places[:, :2]]), axis=0, return_inverse=True
        )
        self._site, self._plan, self._size = self._site.ravel(), plan[:, 1:], size
        self._members = np.split(
            np.argsort(self._site, kind="stable"), np.cumsum(np.bincount(self._site))[:-1]
        )
        groups = [np.flatnonzero(plan[:, 0] == kind) for kind in np.unique(kinds)]
        self._groups = [(rows, cKDTree(self._plan[rows])) for rows in groups]
        self._tree, self._metric = cKDTree(self._plan), metric
        self._searched = cKDTree(self._plan @ metric.T)
        self._span = float(
            np.ptp(self._plan, axis=0).max() or np.ptp(barriers.segments[..., 0]) or 1
        )
        self._origin = self._plan.min(axis=0) - self._span * _ASKEW

    @cached_property
    def _rooms(self) -> np.ndarray:
        """Sites have the same number if there is a path between them."""
        numbers = np.full(len(self._plan), -1)
        while len(left := np.flatnonzero(numbers < 0)):
            lengths = self.barriers.distances(self._plan[left[:1]], self._plan[None, left])[0]
            numbers[left[np.isfinite(lengths)]] = numbers[left[0]] = left[0]
        return numbers

    def sheets(self, targets: np.ndarray) -> list[Sheet]:
        """The shares of a target sum to 1. It has none if no sample can reach it."""
        plan = np.ascontiguousarray(targets[:, :2])
        owed = np.where(self.barriers.enclose(plan), 0.0, 1.0)
        sheets: list[Sheet] = []
        step = self._span / 4
        while len(left := np.flatnonzero(owed > 0)):
            alone = step < self._finest
            found = self._alone(plan, left) if alone else self._on_lattice(plan, left, step)
            totals = np.zeros(len(plan))
            for sheet in found:
                totals[sheet.targets] += sheet.shares
            scale = owed / np.maximum(totals, _ENOUGH)
            sheets += [each._replace(shares=each.shares * scale[each.targets]) for each in found]
            owed *= 1 - np.minimum(totals / _ENOUGH, 1)
            step /= 2
        return _merged([each for each in sheets if len(each.chart.rows) and len(each.targets)])

    @cached_property
    def _finest(self) -> float:
        return float(self._longest_steps(self._plan).min()) / 2**_FINER

    @cached_property
    def _whole(self) -> dict[int, Chart]:
        """Of each compartment: far from barriers, these give the plain map."""
        numbers = self._rooms[self._site]
        return {int(k): Chart(np.flatnonzero(numbers == k)) for k in np.unique(numbers)}

    def _longest_steps(self, anchors: np.ndarray) -> np.ndarray:
        nearest, eighth = self._tree.query(anchors, [1, min(8, self._tree.n)])[0].T
        longest = np.maximum(self._span, 4 * nearest) / _LEAST_STEPS
        return np.asarray(np.clip(eighth, longest * 1e-4, 1.001 * longest))

    def _fit_to_serve(self, anchors: np.ndarray, step: float) -> np.ndarray:
        clearance, longest = self.barriers.clearance(anchors), self._longest_steps(anchors)
        farthest = [min(_FAR * self._size, self._tree.n)]
        wide = self._searched.query(anchors @ self._metric.T, farthest)[0][:, 0]
        fit = (clearance > wide + 2 * _DIAGONAL * step) | (step <= longest)
        fit &= ~self.barriers.enclose(anchors)
        # An anchor beside a barrier's end sees both sides, so finer ones take over: the fewer
        # such ends, the finer.
        tips = self.barriers.tips.n
        finest = longest / (32 if tips <= 30 else 4 if tips <= 300 else 2)
        doubtful = np.flatnonzero(fit & (clearance < step) & (step > finest))
        probes = anchors[doubtful, None] + step * _PROBES
        seen = np.isfinite(self.barriers.distances(anchors[doubtful], probes, 0.0))
        side = step * math.dist(*_PROBES[:2])
        following = np.roll(probes, 1, axis=1).reshape(-1, 1, 2)
        parted = np.isinf(self.barriers.distances(probes.reshape(-1, 2), following, 1.15 * side))
        fit[doubtful] = ~(parted.reshape(seen.shape) & seen & np.roll(seen, 1, axis=1)).any(axis=1)
        if 0 < tips <= 300:
            # The probes may miss a barrier that is smaller than a step.
            near = self.barriers.tips.query(anchors)[0] < step * (2.5 if tips <= 4 else _REACH)
            fit &= ~near | (step <= finest)
        return np.asarray(fit)

    def _alone(self, plan: np.ndarray, left: np.ndarray) -> list[Sheet]:
        return [Sheet(self.chart(plan[k]), np.array([k]), np.ones(1)) for k in left]

    def _on_lattice(self, plan: np.ndarray, left: np.ndarray, step: float) -> list[Sheet]:
        cells = np.floor((plan[left] - self._origin) / step).astype(np.int64)
        corner = np.array([cells[:, 0].min(), cells[:, 1].min()]) - 1
        width = int(cells[:, 0].max() - corner[0]) + 2
        keys = (cells[:, 1] - corner[1]) * width + cells[:, 0] - corner[0]
        order = np.argsort(keys, kind="stable")
        keys, left = keys[order], left[order]
        occupied = keys[np.append(True, keys[1:] != keys[:-1])]
        nodes = np.unique(occupied[:, None] + [0, 1, width, width + 1])
        anchors = self._origin + step * (np.column_stack([nodes % width, nodes // width]) + corner)
        fit = self._fit_to_serve(anchors, step)
        ranges = np.searchsorted(keys, nodes[:, None] + [-width - 1, -width + 1, -1, 1])
        _ = self._whole

        def sheet(k: int) -> Sheet:
            a, b, c, d = ranges[k]
            near = np.concatenate([left[a:b], left[c:d]])
            return self._sheet(anchors[k], step, plan[near], near)

        batches = np.array_split(np.flatnonzero(fit), 1 + int(fit.sum()) // 32)
        done = parallel_map(lambda batch: [sheet(k) for k in batch], batches)
        return [each for batch in done for each in batch]

    def _sheet(
        self, anchor: np.ndarray, step: float, points: np.ndarray, near: np.ndarray
    ) -> Sheet:
        x, y = ((points - anchor) / step).T
        shares = np.clip(2 * (_REACH - np.abs(x)), 0, 1) * np.clip(2 * (_REACH - np.abs(y)), 0, 1)
        kept = np.flatnonzero(shares)
        if len(kept):
            limit = (_DIAGONAL + _DETOUR) * step
            lengths = self.barriers.distances(anchor[None], points[None, kept], limit)[0] / step
            shares[kept] *= np.clip(1 - (lengths - np.hypot(x[kept], y[kept])) / _DETOUR, 0, 1)
            kept = np.flatnonzero(shares)
        chart = self.chart(anchor) if len(kept) else Chart(kept)
        return Sheet(chart, near[kept], shares[kept])

    def chart(self, anchor: np.ndarray) -> Chart:
        found = [self._nearest(anchor, *group) for group in self._groups]
        sites, lengths, is_open = zip(*found)
        chosen, length = np.concatenate(sites), np.concatenate(lengths)
        if not len(chosen):
            return Chart(chosen)
        compartment = int(self._rooms[chosen[0]])
        if all(is_open) and self._sees_far(anchor, compartment):
            return self._whole[compartment]
        order = np.argsort(length, kind="stable")
        # Samples in sight screen those round a corner, whose direction is the least true.
        is_bent = length[order] > _BENT * np.hypot(*(self._plan[chosen[order]] - anchor).T)
        order = order[~is_bent | (np.cumsum(~is_bent) < _SCREEN)]
        lags = self._plan[None, chosen[order]] - anchor
        kept = unfold(lags, length[None, order])[0]
        members = [self._members[site] for site in chosen[order[kept]]]
        rows = np.concatenate(members)
        coordinates = self.places[rows]
        coordinates[:, :2] = np.repeat(anchor + lags[0, kept], list(map(len, members)), axis=0)
        return Chart(np.sort(rows), coordinates[np.argsort(rows)])

    def _sees_far(self, anchor: np.ndarray, compartment: int) -> bool:
        """Whether no sample that a long or a smooth search would weigh lies round a corner."""
        ranks = np.arange(min(_FAR * self._size, self._tree.n)) + 1
        near = self._searched.query(self._metric @ anchor, ranks)[1]
        goals = self._plan[near[self._rooms[near] == compartment]]
        most = _BENT * np.hypot(*(goals - anchor).T)
        lengths = self.barriers.distances(anchor[None], goals[None], most.max(initial=0))
        return bool((lengths[0] <= most).all())

    def _nearest(
        self, anchor: np.ndarray, sites: np.ndarray, tree: cKDTree
    ) -> tuple[np.ndarray, np.ndarray, bool]:
        """The nearest sites by path, those paths' lengths, and whether none of them bends."""
        count = 2 * self._size
        while True:
            count = min(count, tree.n)
            straight, near = map(np.atleast_1d, tree.query(anchor, count))
            limit = straight[-1] if count < tree.n else np.inf
            lengths = self.barriers.distances(
                anchor[None], tree.data[None, near], limit, self._size
            )[0]
            best = np.argsort(lengths, kind="stable")[: self._size]
            best = best[np.isfinite(lengths[best])]
            if len(best) == self._size or count == tree.n:
                is_open = (lengths <= straight * (1 + 1e-6))[: self._size].all()
                return sites[near[best]], lengths[best], bool(is_open)
            count *= 3


def _merged(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Anchors in the open share one chart, which then serves each target once."""

    def each_once() -> Iterator[Sheet]:
        by_chart: dict[Chart, list[Sheet]] = {}
        for sheet in sheets:
            by_chart.setdefault(sheet.chart, []).append(sheet)
        for chart, own in by_chart.items():
            if len(own) == 1:
                yield own[0]
                continue
            _, targets, shares = zip(*own)
            sums = np.bincount(np.concatenate(targets), np.concatenate(shares))
            yield Sheet(chart, np.flatnonzero(sums), sums[sums != 0])

    return list(each_once())
