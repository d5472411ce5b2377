"""P-field simulation of a stored distribution."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.bigaussian import match_latent_model
from ...core.distributions import rank_scores
from ...core.grid import Grid
from ...core.messages import InputError, note, stage, warn
from ...core.models import IndicatorModel, JointIndicatorModel, Model
from ...core.samples import Samples
from ...core.simulation import simulate_gaussian
from ...core.simulation.pfield import LocalQuantiles
from ...core.variograms import fit_model
from .. import inputs
from ..arguments import ModelOptions, SentRaster, SimulationOptions
from ..inputs.stacks import check_stack, measured_grid
from ..outputs import Outputs, job, write_realizations
from ..tags import DISTRIBUTION

_STRIP_VALUES = 2**22
_FITTED_CELLS = 1000


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoff: float | None,
    simulation: SimulationOptions,
    model: ModelOptions,
) -> None:
    ensemble = inputs.read_ensemble(replace(simulation, snap=False), outputs)
    with inputs.UncertaintyRaster(input, (DISTRIBUTION,)) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        outputs.check_room(stack.site.grid, ensemble.count)
        grid = measured_grid(stack.site)
        crs = None if stack.site.in_degrees else stack.crs
        with stage(0, 0.1):
            used = inputs.read_model(
                model, crs, outputs, lambda: _own_model(stack, grid), "normal score"
            )
        fields = simulate_gaussian(None, grid, used.with_sill(1.0), ensemble=ensemble)
        quantiles = LocalQuantiles(stack.thresholds, stack.histogram)

        def batches() -> Iterator[np.ndarray]:
            for batch in fields.batches():
                for rows, _ in grid.strips(_STRIP_VALUES // (stack.count + len(batch))):
                    batch[..., rows, :] = quantiles.at(stack.read(rows), batch[..., rows, :])
                yield batch

        with stage(0.1, 1):
            write_realizations(outputs, batches(), ensemble.count, stack.field, stack.site, cutoff)


def _own_model(stack: inputs.UncertaintyRaster, grid: Grid) -> Model:
    """The normal-score model that the distribution's own model implies."""
    stored = stack.saved_model()
    saved = stored.model if stored else None
    if isinstance(saved, Model):
        note("The random field takes the model that “{layer}” was made with.", layer=stack.name)
        return saved.with_sill(1.0)
    if not isinstance(saved, (IndicatorModel, JointIndicatorModel)):
        return _model_of_map(stack, grid)
    k = int(np.argmin(np.abs(saved.proportions - 0.5)))
    note(
        "The random field reproduces the indicator variogram of “{layer}” at {threshold:.6g}.",
        layer=stack.name,
        threshold=float(saved.thresholds[k]),
    )
    if isinstance(saved, JointIndicatorModel) and saved.gaussian:
        return saved.models[k]
    middle = IndicatorModel(saved.thresholds[k], saved.proportions[k], saved.models[k])
    return match_latent_model(middle, grid.dimensions).models[0]


def _model_of_map(stack: inputs.UncertaintyRaster, grid: Grid) -> Model:
    strips = grid.strips(_STRIP_VALUES // stack.count)
    # The mean of the probabilities ranks the cells, and no tail can sway it.
    ranking = np.concatenate([stack.read(rows).mean(axis=0) for rows, _ in strips], axis=-2).ravel()
    cells = np.flatnonzero(np.isfinite(ranking))
    cells = np.random.default_rng(0).choice(cells, min(len(cells), _FITTED_CELLS), replace=False)
    if len(cells) < 3 or np.ptp(ranking[cells]) == 0:
        raise InputError("“{layer}” holds no model to take. Give MODEL.", layer=stack.name)
    warn(
        "“{layer}” holds no model, so one is fitted to its own pattern, which is smoother than "
        "reality. Give the samples' normal-score model as MODEL if you have it.",
        layer=stack.name,
    )
    return fit_model(Samples(grid.centres(cells), rank_scores(ranking[cells])), sill=1.0)
