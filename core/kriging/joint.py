"""Simple and ordinary cokriging of several variables, of which some may be missing at a place."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_numbers, as_points, require_distinct, require_type
from ..lanes import LANES
from ..messages import InputError
from ..models import Model
from ..models.coregionalization import AnalyticCoregionalization, Coregionalization, JointModel
from ..search import Neighbourhood
from ..search.samples import Neighbours, SampleSearch
from ..solver.cokriging import require_solvable, solve_equations
from ..solver.stability import stable_joint
from .joint_smooth import BLOCK_SIZE, SmoothCosystem
from .joint_unique import UniqueCosystem
from .linear import Estimate
from .targets import TargetBlock, Targets, map_targets


class _Search(NamedTuple):
    variables: list[int]
    rows: np.ndarray
    tree: SampleSearch
    withheld: bool


class Cokriging:
    """Cokriging of the `wanted` variables from `values` (V, n), which is NaN where missing.

    It is ordinary, with one constraint per variable, unless `means` (V,) makes it simple. Each
    variable brings its own nearest samples, as in gstat.

    The other options are not public. With `ordinary`, the means serve only where no neighbour has
    the variable. With `guide`, all variables share one search that follows those models. Leaving a
    sample out withdraws the `withheld` variables, by default all.
    """

    def __init__(
        self,
        coordinates: ArrayLike,
        values: ArrayLike,
        model: JointModel,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        means: ArrayLike | None = None,
        ordinary: bool = False,
        wanted: Sequence[int] = (0,),
        withheld: Sequence[int] | None = None,
        guide: Sequence[Model] | None = None,
    ) -> None:
        require_type(model, Coregionalization, AnalyticCoregionalization)
        self._coordinates = points = as_points(coordinates)
        numbers = as_numbers(values)
        if numbers.shape != (len(model), len(points)):
            raise InputError(
                "The model has {variables} variables, so each of the {count} places needs as many "
                "values.",
                variables=len(model),
                count=len(points),
            )
        if len(wanted) == 0 or not set(wanted) <= set(range(len(model))):
            raise InputError("The variables are numbered from 0 to {last}.", last=len(model) - 1)
        if means is not None and not (
            np.shape(means) in ((), (len(model),)) and np.isfinite(as_numbers(means)).all()
        ):
            raise InputError("Each of the {count} variables needs a mean.", count=len(model))
        require_distinct(points)
        self._known = known = np.isfinite(numbers)
        self._ordinary, self._wanted = ordinary or means is None, list(wanted)
        if means is None:
            means = np.where(known, numbers, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        self._means = np.full(len(model), np.asarray(means, dtype=float))
        residuals = numbers - self._means[:, None]
        self._residuals = np.where(known, residuals, 0.0)
        self.model = model = stable_joint(model)
        self._fewest = max(neighbourhood.min_count, self._ordinary)
        self._shared = guide is not None
        left = range(len(model)) if withheld is None else withheld

        self._unique, self._smooth, self._searches = None, None, []
        if neighbourhood.blends:
            options = (model, wanted, left, self._ordinary, neighbourhood, guide or model.models)
            self._smooth = SmoothCosystem(points, residuals, *options, shared=self._shared)
            self._block_size = BLOCK_SIZE
            return
        if neighbourhood.takes_all:
            self._unique = UniqueCosystem(points, residuals, model, wanted, left, self._ordinary)
            self._block_size = max(16, 2**21 // (known.size * len(wanted)))
            return
        groups: dict[tuple[bytes, bool], list[int]] = {}
        for a in range(len(model)):
            groups.setdefault((b"" if guide else known[a].tobytes(), a in left), []).append(a)
        for (_, is_withheld), variables in groups.items():
            rows = np.arange(len(points)) if guide else np.flatnonzero(known[variables[0]])
            index = SampleSearch(points[rows], neighbourhood, guide or model.models)
            self._searches.append(_Search(variables, rows, index, is_withheld))
        size = sum(len(s.variables) * min(s.tree.capacity, len(s.rows)) for s in self._searches)
        if neighbourhood.max_count:
            require_solvable(size)
        self._block_size = LANES * int(np.clip(4e8 / max(size, 1) ** 3, 1, 64))

    def at(self, targets: Targets) -> Estimate:
        """Arrays of (wanted, *shape), with NaN where there are too few samples of a variable."""
        both = self._map(targets, True)
        return Estimate(both[: len(self._wanted)], both[len(self._wanted) :])

    def estimates(self, targets: Targets) -> np.ndarray:
        """Without the variances, which cost the most where all samples are neighbours."""
        return self._map(targets, False)

    def _map(self, targets: Targets, variances: bool) -> np.ndarray:
        def solve(block: TargetBlock) -> np.ndarray:
            if self._smooth is not None:
                estimate, errors = self._smooth.solve(block, variances)
                variance = np.einsum("aat->at", errors)
                counts = np.where(self._smooth.too_few(block), -1, self._fewest)
            elif self._unique is None:
                estimate, variance, counts = self._moving(block)
            else:
                estimate, errors, counts = self._unique.solve(block, variances)
                variance = np.einsum("aat->at", errors)
                if self._shared:
                    counts[:] = len(self._coordinates) - (block.leave_out is not None)
            result = np.array([estimate + self._means[self._wanted, None], np.maximum(variance, 0)])
            result[:, counts < self._fewest] = np.nan
            return result[: 1 + variances].reshape(-1, len(block.points))

        layers = len(self._wanted) * (1 + variances)
        return map_targets(solve, layers, targets, self._coordinates, self._block_size)

    def _moving(self, block: TargetBlock) -> tuple[np.ndarray, ...]:
        offsets: list[np.ndarray] = []
        places, variables, ids, found, counts = [], [], [], [], {}
        for search in self._searches:
            near = _around(search, block)
            most, span = max(1, int(near.counts.max())), len(search.variables)
            own = np.repeat(np.arange(most), span)
            places.append(own + sum(each.shape[2] for each in offsets))
            offsets.append(near.offsets[:, :, :most])
            variables.append(np.tile(search.variables, most))
            ids.append(near.ids[:, own])
            found.append(own < near.counts[:, None])
            counts.update(dict.fromkeys(search.variables, near.counts))
        variable, rows = np.concatenate(variables), np.hstack(ids)
        present = np.hstack(found) & self._known[variable, rows]
        lanes = (-1, LANES, len(variable))
        solved = solve_equations(
            np.concatenate(offsets, axis=2),
            np.concatenate(places),
            variable,
            present.reshape(lanes).swapaxes(1, 2),
            self.model,
            self._wanted,
            np.ones((len(rows) // LANES, LANES)) if self._ordinary else None,
        )
        residuals = self._residuals[variable, rows].reshape(lanes)
        results = (
            np.einsum("bwel,ble->wbl", solved.weights, residuals),
            np.einsum("bwwl->wbl", solved.covariance),
            np.array([counts[a] for a in self._wanted]),
        )
        return tuple(each.reshape(len(each), -1)[:, : len(block.points)] for each in results)


def _around(search: _Search, block: TargetBlock) -> Neighbours:
    """The neighbours, with ids that count all places."""
    if len(search.rows) == 0:
        return Neighbours.empty(len(block.points), 1, block.points.shape[1])
    near = search.tree.around(block.points)
    if block.leave_out is not None and search.withheld:
        own = np.searchsorted(search.rows, block.leave_out).clip(max=len(search.rows) - 1)
        without = search.tree.around(block.points, own)
        sampled = np.zeros(len(near.counts), dtype=bool)
        sampled[: len(own)] = search.rows[own] == block.leave_out
        near = Neighbours(
            np.where(sampled[:, None], without.ids, near.ids),
            np.where(sampled, without.counts, near.counts),
            np.where(sampled.reshape(-1, 1, 1, LANES), without.offsets, near.offsets),
        )
    return near._replace(ids=search.rows[near.ids])
