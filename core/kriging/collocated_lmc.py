"""Collocated cokriging under any linear model of a primary and a secondary variable."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_secondary, require_distinct
from ..lanes import LANES
from ..messages import InputError
from ..models import Coregionalization, Model
from ..samples import Samples
from ..search import Neighbourhood
from ..search.samples import SampleSearch
from ..secondary import check_correlation
from ..solver.cokriging import solve_equations
from ..solver.stability import stable_joint
from .joint_smooth import BLOCK_SIZE, SmoothCosystem
from .linear import Estimate
from .targets import LeaveOneOut, TargetBlock, Targets, map_targets, shape_of


def markov_model_two(residual: Model, secondary: Model, correlation: float) -> Coregionalization:
    """Babak (2008), 2.15 and 2.16 with the squared correlation, for a secondary of variance 1.

    `residual` is the shape of what the secondary leaves, at the primary variable's sill.
    """
    check_correlation(correlation)
    slope = np.array([correlation * math.sqrt(residual.sill), 1.0])
    sills = [s.sill / secondary.sill * np.outer(slope, slope) for s in secondary.structures]
    sills += [np.diag([s.sill * (1 - correlation**2), 0.0]) for s in residual.structures]
    return Coregionalization([*secondary.structures, *residual.structures], sills)


class CollocatedLmcCokriging:
    """From the primary's neighbours, the secondary at the target and, unless `strictly`
    collocated, the secondary at those neighbours too.

    `secondary` is given at the samples. It is ordinary cokriging, unless the two variables' `means`
    make it simple.
    """

    def __init__(
        self,
        samples: Samples,
        model: Coregionalization,
        secondary: ArrayLike,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        means: ArrayLike | None = None,
        strictly: bool = False,
    ) -> None:
        self._at_samples = as_secondary(secondary, len(samples))
        if len(model) != 2:
            raise InputError("The model must have two variables: the field and the covariate.")
        require_distinct(samples.coordinates)
        self._coordinates, self.model = samples.coordinates, stable_joint(model)
        values = np.array([samples.values, self._at_samples])
        self._means = values.mean(axis=1) if means is None else np.asarray(means, dtype=float)
        self._residuals = values - self._means[:, None]
        self._ordinary, self._variables = means is None, 1 if strictly else 2
        self._fewest = max(neighbourhood.min_count, self._ordinary)
        self._search = SampleSearch(samples.coordinates, neighbourhood, [model.direct(0)])
        self._smooth = None
        if neighbourhood.smooth:
            known = np.where([[True], [not strictly]], self._residuals, np.nan)
            options = ((0, 1), (0, 1), self._ordinary, neighbourhood, [model.direct(0)])
            self._smooth = SmoothCosystem(samples.coordinates, known, self.model, *options)

    def at(self, targets: Targets, secondary: ArrayLike | None = None) -> Estimate:
        """`secondary` has the targets' shape, with NaN where it is unknown."""
        if secondary is None and isinstance(targets, LeaveOneOut):
            secondary = self._at_samples
        if secondary is None or np.shape(secondary) != shape_of(targets, len(self._coordinates)):
            raise InputError("The secondary variable needs a value at every target.")
        residuals = np.ravel(secondary) - self._means[1]
        size = LANES * max(2, 1024 // self._search.capacity)
        size = size if self._smooth is None else BLOCK_SIZE

        def estimate(block: TargetBlock) -> np.ndarray:
            if self._smooth is not None:
                return self._blend(self._smooth, block, residuals[block.indices])
            return self._estimate(block, residuals[block.indices])

        return Estimate(*map_targets(estimate, 2, targets, self._coordinates, size))

    def _blend(
        self, system: SmoothCosystem, block: TargetBlock, collocated: np.ndarray
    ) -> np.ndarray:
        """The collocated value informs through what the samples leave unknown of it."""
        (primary, secondary), errors = system.solve(block, True)
        # Alone, a secondary value of unknown mean says nothing. Nor does one that is known already.
        informs = errors[1, 1] > 1e-9 * self.model.sill[1, 1]
        informs &= self._variables == 2 or not self._ordinary
        gain = errors[0, 1] / np.where(informs, errors[1, 1], np.inf)
        estimate = self._means[0] + primary + gain * (collocated - secondary)
        result = np.array([estimate, np.maximum(errors[0, 0] - gain * errors[0, 1], 0)])
        result[:, system.too_few(block)[0] | np.isnan(collocated)] = np.nan
        return result

    def _estimate(self, block: TargetBlock, collocated: np.ndarray) -> np.ndarray:
        near, size = self._search.around(block.points, block.leave_out), len(collocated)
        most = near.ids.shape[1]
        # The last equation is the secondary at one more place, the target's own.
        places = np.append(np.repeat(np.arange(most), self._variables), most)
        variables = np.append(np.tile(np.arange(self._variables), most), 1)
        present = (places < near.counts[:, None]) | (places == most)
        data = np.zeros(present.shape)
        data[:, :-1] = self._residuals[variables[:-1], near.ids[:, places[:-1]]]
        data[:size, -1] = collocated
        lanes = (-1, LANES, len(places))
        solved = solve_equations(
            np.pad(near.offsets, ((0, 0), (0, 0), (0, 1), (0, 0))),
            places,
            variables,
            present.reshape(lanes).swapaxes(1, 2),
            self.model,
            [0],
            near.counts.reshape(-1, LANES) > 0 if self._ordinary else None,
        )
        estimate = np.einsum("bel,ble->bl", solved.weights[:, 0], data.reshape(lanes)).ravel()
        result = np.array([self._means[0] + estimate, solved.covariance.ravel().clip(0)])[:, :size]
        result[:, (near.counts[:size] < self._fewest) | np.isnan(collocated)] = np.nan
        return result
