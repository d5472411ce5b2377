"""The SECONDARY rasters as one standardised variable, and how it relates to the samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from rasterio.crs import CRS

from ...core.grid import Grid
from ...core.messages import InputError, note, tr, warn
from ...core.samples import Samples
from ...core.secondary import Secondary, calibrate
from .. import inputs
from ..report import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LATTICE_SIDE = 160
_WEAK = 0.2
_MOST_PLOTTED = 3000


@dataclass(frozen=True, eq=False)
class Covariates:
    """`primary` holds what the rasters were calibrated on. `region` (k, 2) are places with data."""

    rasters: list[inputs.Covariate]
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
        names = [raster.name for raster in self.rasters]
        return " + ".join(names if len(names) <= 3 else [names[0], "…", names[-1]])

    def on(self, targets: Grid | np.ndarray) -> np.ndarray:
        """The secondary variable, NaN where a raster has no value."""
        return self.secondary.scores([raster.on(targets) for raster in self.rasters])

    def report(self, report: Report, quantity: str) -> None:
        """`quantity` names the primary's values."""
        report.heading(tr("Covariates"))
        report.verdict(
            tr(
                "The correlation with {name} is {correlation:.2f}, which explains {share:.0%} of "
                "the variance.",
                name=self.name,
                correlation=self.correlation,
                share=self.correlation**2,
            )
        )
        if self.primary is None:
            return
        if len(self.rasters) > 1:
            columns: dict[str, Any] = {
                tr("Covariate"): [raster.name for raster in self.rasters],
                tr("Correlation"): self.secondary.correlations.round(3),
                tr("Weight in the merged variable"): self.secondary.weights.round(3),
            }
            report.table(Table.of_columns(columns))
        primary, step = self.primary, 1 + len(self.primary) // _MOST_PLOTTED
        x, y = self.at_samples[::step], primary.values[::step]
        label = tr("{name}, standardised", name=self.name)
        if self.secondary.tables is not None:
            label = tr("Normal scores of {name}", name=self.name)

        def draw(figure: Figure) -> None:
            axes, ends = figure.add_subplot(), np.array([x.min(), x.max()])
            axes.scatter(x, y, s=12, alpha=0.7, linewidths=0)
            slope = self.correlation * primary.variance**0.5
            axes.plot(ends, primary.mean + slope * ends, color="C1")
            axes.set(xlabel=label, ylabel=quantity)
            axes.grid(True)

        caption = tr(
            "The samples against the secondary variable. The methods take the straight line as "
            "their relation. If the marks curve away from it, transform the field or the raster."
        )
        report.plot(draw, caption, (6.5, 4.2), Table.of_columns({"secondary": x, "primary": y}))


def read_covariates(
    sources: list[dict[str, Any]],
    primary: Samples | None,
    crs: CRS | None,
    grid: Grid | None = None,
    *,
    normal: bool,
    correlation: float | None = None,
    means: list[float] | None = None,
    variances: list[float] | None = None,
) -> Covariates:
    """The samples must all be covered. The `grid` counts only with a given correlation."""
    rasters = [inputs.Covariate(source, crs) for source in sources]
    places = np.empty((0, 2)) if primary is None else primary.coordinates[:, :2]
    lattice = _lattice(places, None if primary is not None and correlation is None else grid)
    at_samples = np.array([raster.on(places) for raster in rasters])
    values = np.array([raster.on(lattice) for raster in rasters])
    covered = np.isfinite(values).all(axis=0)
    region = (
        values[:, covered] if covered.sum() >= 100 else np.hstack([values[:, covered], at_samples])
    )
    if not region.size:
        raise InputError(
            "The raster “{layer}” has no value on the grid. Check its extent and CRS.",
            layer=rasters[0].name,
        )
    secondary = calibrate(
        primary,
        at_samples,
        region,
        normal=normal,
        correlation=correlation,
        means=means,
        variances=variances,
        names=[raster.name for raster in rasters],
    )
    result = Covariates(rasters, secondary, primary, secondary.scores(at_samples), lattice[covered])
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


def _account(covariates: Covariates, primary: Samples, given: bool) -> None:
    secondary = covariates.secondary
    for raster, correlation in zip(covariates.rasters, secondary.correlations):
        note(
            "The correlation with “{layer}” at the samples is {correlation:.3f}.",
            layer=raster.name,
            correlation=float(correlation),
        )
    if len(covariates.rasters) > 1:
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
