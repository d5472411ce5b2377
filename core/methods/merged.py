"""Covariates as one standardised variable, for the collocated methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..grid import Grid
from ..messages import InputError, note, warn
from ..models import Model
from ..samples import Samples
from ..secondary import Secondary, calibrate, check_correlation
from ..sphere import on_sphere, spread_over
from ..variograms import fit_model
from .data import Covariate

_LATTICE_SIDE = 160
_WEAK = 0.2


@dataclass(frozen=True, eq=False)
class Merged:
    """`primary` holds what the `parts` were calibrated on. `region` are places with data."""

    parts: Sequence[Covariate]
    secondary: Secondary
    primary: Samples | None
    at_samples: np.ndarray
    region: np.ndarray

    @property
    def correlation(self) -> float:
        return self.secondary.correlation

    @property
    def name(self) -> str:
        """It goes into model files, and so has no words of its own."""
        names = [part.name for part in self.parts]
        return " + ".join(names if len(names) <= 3 else [names[0], "…", names[-1]])

    def on(self, targets: Grid | np.ndarray) -> np.ndarray:
        """From the covariates' sources: NaN where one has no value."""
        return self.secondary.scores([part.source(targets) for part in self.parts if part.source])


@dataclass(frozen=True, eq=False)
class Described:
    """The primary values, or the part that the covariates leave: `share` of their `variance`.

    The intrinsic model gives both the same shape. Only that part is kriged, so it is fitted.
    """

    samples: Samples
    variance: float
    share: float = 1.0

    @classmethod
    def of(cls, samples: Samples, variance: float, covariates: Merged, rest: bool) -> Described:
        check_correlation(covariates.correlation)
        if not rest:
            return cls(samples, variance)
        explained = covariates.correlation * math.sqrt(variance) * covariates.at_samples
        share = 1 - covariates.correlation**2
        return cls(samples.with_values(samples.values - explained), variance, share)

    def fit(self) -> Model:
        """With the primary variable's sill."""
        if self.share < 1:
            note("The model is fitted to what the covariates leave, then scaled to the whole sill.")
        return fit_model(self.samples, sill=self.share * self.variance).with_sill(self.variance)


def merge_covariates(
    parts: Sequence[Covariate],
    primary: Samples | None,
    grid: Grid | None = None,
    *,
    normal: bool,
    correlation: float | None = None,
    means: Sequence[float] | None = None,
    variances: Sequence[float] | None = None,
) -> Merged:
    """The samples must all be covered. The `grid` counts only with a given correlation."""
    if primary is not None and on_sphere(primary.coordinates):
        lattice = spread_over(primary.coordinates, _LATTICE_SIDE**2)
    else:
        places = np.empty((0, 2)) if primary is None else primary.coordinates[:, :2]
        lattice = _lattice(places, None if primary is not None and correlation is None else grid)
    at_samples = np.array([part.values for part in parts])
    nowhere = np.full(len(lattice), np.nan)
    values = np.array([part.source(lattice) if part.source else nowhere for part in parts])
    covered = np.isfinite(values).all(axis=0)
    region = (
        values[:, covered] if covered.sum() >= 100 else np.hstack([values[:, covered], at_samples])
    )
    if not region.size:
        raise InputError(
            "The raster “{layer}” has no value on the grid. Check its extent and CRS.",
            layer=parts[0].name,
        )
    secondary = calibrate(
        primary,
        at_samples,
        region,
        normal=normal,
        correlation=correlation,
        means=means,
        variances=variances,
        names=[part.name for part in parts],
    )
    result = Merged(parts, secondary, primary, secondary.scores(at_samples), lattice[covered])
    if primary is not None:
        _account(result, primary, correlation is not None)
    return result


def _lattice(places: np.ndarray, grid: Grid | None) -> np.ndarray:
    """Even points over the samples' box and the grid, less the cells that its mask leaves out."""
    corners = places if grid is None else np.vstack([places, np.reshape(grid.bounds, (2, 2))])
    steps = (np.indices((_LATTICE_SIDE, _LATTICE_SIDE)).reshape(2, -1).T + 0.5) / _LATTICE_SIDE
    points = np.unique(corners.min(axis=0) + steps * np.ptp(corners, axis=0), axis=0)
    if grid is None or grid.mask is None:
        return points
    heights = np.full((len(points), grid.dimensions - 2), grid.bottom + grid.cell_depth / 2)
    cells = grid.cells_at(np.hstack([points, heights]))
    return points[(cells < 0) | grid.mask[np.unravel_index(cells.clip(0), grid.shape)]]


def _account(covariates: Merged, primary: Samples, given: bool) -> None:
    secondary = covariates.secondary
    for covariate, correlation in zip(covariates.parts, secondary.correlations):
        note(
            "The correlation with “{layer}” at the samples is {correlation:.3f}.",
            layer=covariate.name,
            correlation=float(correlation),
        )
    if len(covariates.parts) > 1:
        note(
            "The covariates are merged with the weights {weights}, for a correlation of "
            "{correlation:.3f}.",
            weights=", ".join(f"{weight:.3f}" for weight in secondary.weights),
            correlation=secondary.correlation,
        )
    measured = float(secondary.weights @ secondary.correlations)
    if given and measured * secondary.correlation < 0 and abs(measured) * len(primary) ** 0.5 > 2:
        warn(
            "CORRELATION is {given:g}, but the samples show {measured:.2f}. Check its sign.",
            given=secondary.correlation,
            measured=measured,
        )
    elif not given and abs(measured) < _WEAK:
        warn(
            "The correlation with the covariates is only {correlation:.2f}, so they add little.",
            correlation=measured,
        )
