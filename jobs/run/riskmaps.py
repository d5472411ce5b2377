"""Maps of probability, estimates and risk, strip by strip."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from ...core.distributions import interval_probability, least_loss_estimate, misclassification_risks
from ...core.grid import Grid
from ...core.messages import note, tr, warn
from .. import inputs
from ..arguments import SentRaster
from ..inputs.lists import parse_quantiles
from ..inputs.stacks import check_stack, read_cutoff
from ..outputs import Layer, Outputs, job, risk_layers, styles, write_maps
from ..outputs.maps import error_layers, standard_error

_NEED_CUTOFF = ("OUTPUT_PROBABILITY", "OUTPUT_INTERVAL", "OUTPUT_ALPHA", "OUTPUT_BETA")


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoff: float | None,
    quantiles: str | None,
    upper_cutoff: float | None,
    under_cost: float | None,
    over_cost: float | None,
) -> None:
    levels = parse_quantiles(quantiles)
    by_loss = under_cost is not None or over_cost is not None
    under, over = (1.0 if cost is None else cost for cost in (under_cost, over_cost))
    upper = np.inf if upper_cutoff is None else upper_cutoff
    if by_loss and not outputs.wants("OUTPUT_ESTIMATE", "OUTPUT_ALPHA", "OUTPUT_BETA"):
        warn(
            "The costs are not used. They bear only on OUTPUT_ESTIMATE, OUTPUT_ALPHA and "
            "OUTPUT_BETA. For polygons by these costs, run “Areas above a limit”."
        )
    if upper_cutoff is not None and not outputs.wants("OUTPUT_INTERVAL"):
        warn("The interval's upper end is not used. It bears only on OUTPUT_INTERVAL.")
    if levels != [0.1, 0.5, 0.9] and not outputs.wants("OUTPUT_QUANTILES"):
        warn("The quantiles are not used. They bear only on OUTPUT_QUANTILES.")
    with inputs.UncertaintyRaster(input) as stack:
        check_stack(stack, outputs)
        outputs.inherit(stack)
        limit = read_cutoff(cutoff, stack, outputs) if outputs.wants(*_NEED_CUTOFF) else np.nan
        if outputs.wants("OUTPUT_ALPHA", "OUTPUT_BETA"):
            if by_loss:
                note("Alpha and beta are the risks of classifying by the least-loss estimate.")
            else:
                note("Alpha and beta are the risks of classifying by the mean.")

        def compute(rows: slice, strip: Grid) -> dict[str, Any]:
            local = stack.uncertainty(rows)
            mean, variance = cache(local.mean), cache(local.variance)
            estimate = cache(lambda: least_loss_estimate(local, under, over))
            risks = cache(
                lambda: misclassification_risks(local, estimate() if by_loss else mean(), limit)
            )
            return {
                "OUTPUT_PROBABILITY": lambda: local.exceedance(limit),
                "OUTPUT_MEAN": mean,
                "OUTPUT_VARIANCE": variance,
                "OUTPUT_ERROR": lambda: standard_error(variance()),
                "OUTPUT_QUANTILES": lambda: np.array([local.quantile(level) for level in levels]),
                "OUTPUT_INTERVAL": lambda: interval_probability(local, limit, upper),
                "OUTPUT_MODE": local.mode,
                "OUTPUT_ESTIMATE": estimate,
                "OUTPUT_ALPHA": lambda: risks()[0],
                "OUTPUT_BETA": lambda: risks()[1],
            }

        layers = _layers(stack.field, outputs.unit, limit, upper, levels)
        outputs.check_room(stack.site.grid)
        write_maps(outputs, stack.site, layers, compute, stack.strips())


def _layers(
    field: str, unit: str, cutoff: float, upper: float, levels: list[float]
) -> dict[str, Layer]:
    names = [f"P{100 * level:g}" for level in levels]
    values = {"field": field, "cutoff": cutoff, "upper": upper, "names": ", ".join(names)}
    chance = styles.PROBABILITY
    return {
        **risk_layers(field, cutoff, unit),
        **error_layers(field),
        "OUTPUT_VARIANCE": Layer(tr("{field}: conditional variance", **values), styles.VARIANCE),
        # Showing all the quantiles puts them on one colour scale.
        "OUTPUT_QUANTILES": Layer(
            tr("{field}: quantiles {names}", **values), items=names, shown=range(len(names))
        ),
        "OUTPUT_INTERVAL": Layer(
            tr("{field}: probability of {cutoff:g} to {upper:g}", **values), chance, rank=2
        ),
        "OUTPUT_MODE": Layer(tr("{field}: mode", **values)),
        "OUTPUT_ESTIMATE": Layer(tr("{field}: least-loss estimate", **values), rank=1),
        "OUTPUT_ALPHA": Layer(
            tr("{field}: risk of a false alarm at {cutoff:g}", **values), chance, rank=2
        ),
        "OUTPUT_BETA": Layer(tr("{field}: risk of a miss at {cutoff:g}", **values), chance, rank=2),
    }
