"""Gaussian simulation of several correlated fields."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from ...core.distributions import Histogram
from ...core.messages import InputError, stage, tr
from ...core.multivariate import JointSimulation, Variable
from ...core.samples import Samples
from ...core.secondary.heterotopic import pool
from .. import inputs
from ..arguments import GridOptions, ModelOptions, SearchOptions, SentLayer, SimulationOptions
from ..inputs.joint_setup import JointSetup
from ..inputs.variables import check_count, unnamed
from ..outputs import Outputs, job, realization_layer, write_realizations
from ..report.correlations import report_correlations, report_models


@job
def run(
    outputs: Outputs,
    samples: SentLayer | None,
    method: str,
    correlations: str | None,
    cutoff: float | None,
    simulation: SimulationOptions,
    model: ModelOptions,
    grid: GridOptions,
    search: SearchOptions,
) -> dict[str, object]:
    ensemble = inputs.read_ensemble(simulation, outputs)
    surveys = [] if samples is None else _read_fields(samples, grid)
    everywhere = _everywhere(surveys)
    neighbourhood = inputs.read_search(search, everywhere)
    site = inputs.read_grid(grid, everywhere, outputs, bands=ensemble.count)
    outputs.check_room(site.grid, ensemble.count * max(len(surveys), 2))
    variables = [Variable(each.declustered, Histogram.of(each.declustered)) for each in surveys]
    names = [survey.field for survey in surveys]
    setup = JointSetup(variables, names, model, correlations, site, outputs)
    joint: JointSimulation
    with stage(0, 0.45):
        if method == "LMC":
            joint = setup.lmc(neighbourhood, ensemble)
        else:
            joint = setup.residuals(neighbourhood, ensemble, local=method == "local")
    names = names or unnamed(len(joint.variables))
    with stage(0.45, 1):
        _write(outputs, joint, names, surveys, site, cutoff)
    outputs.report.subject = ", ".join(names)
    error = report_correlations(outputs.report, joint, names)
    report_models(outputs.report, joint, surveys)
    return {"CORRELATION_ERROR": error}


def _read_fields(samples: SentLayer, grid: GridOptions) -> list[inputs.Survey]:
    names = [column.name for column in samples.columns["fields"]]
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(
            "Choose two or more different fields (FIELDS). For one, use “Gaussian simulation”."
        )
    check_count(len(names))
    return inputs.read_variables(samples, "fields", grid)


def _everywhere(surveys: list[inputs.Survey]) -> inputs.Survey | None:
    """The places of all the fields, for the grid to cover."""
    if not surveys:
        return None
    places, _ = pool([survey.samples for survey in surveys])
    return replace(surveys[0], samples=Samples(places, np.zeros(len(places))))


def _write(
    outputs: Outputs,
    joint: JointSimulation,
    names: list[str],
    surveys: list[inputs.Survey],
    site: inputs.Site,
    cutoff: float | None,
) -> None:
    """The cutoff and the summary maps belong to the first field."""
    count, files = joint.ensemble.count, [outputs.in_folder("OUTPUT", name) for name in names]
    with ExitStack() as stack:
        writers, done = {}, [0] * len(names)
        for index in range(len(names) - 1, 0, -1):
            layer = realization_layer(names[index], count)
            layer = replace(layer, facts={**layer.facts, "cutoff": None})
            writers[index] = stack.enter_context(outputs.raster(files[index], site, layer))

        def first_field() -> Iterator[np.ndarray]:
            for index, batch in joint.batches():
                if index == 0:
                    yield batch
                else:
                    writers[index].write_items(done[index], batch)
                    done[index] += len(batch)

        first = surveys[0] if surveys else names[0]
        write_realizations(outputs, first_field(), count, first, site, cutoff, files[0])
    # The report pictures all the fields side by side, so there each band names its own.
    pictures = outputs.report.maps
    # The first field's stack and summaries were finished first, and then the other stacks.
    stacks = [0, *range(len(pictures) - len(names) + 1, len(pictures))] if pictures else []
    for index, field in zip(stacks, names):
        titles = [tr("{title}: {detail}", title=field, detail=t) for t in pictures[index].titles]
        pictures[index] = replace(pictures[index], titles=titles)
