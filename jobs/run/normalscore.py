"""Normal scores for a point layer, and the transform that undoes them."""

from __future__ import annotations

import numpy as np

from ...core.distributions import normal_scores
from ...core.messages import note, tr, warn
from .. import inputs
from ..arguments import GridOptions, SentLayer, TailOptions
from ..inputs.transform_file import write_transform
from ..outputs import Outputs, job
from ..report.distributions import report_scores

_HEAVY_TIE = 0.1


@job
def run(outputs: Outputs, samples: SentLayer, tails: TailOptions) -> None:
    data = inputs.read_samples(samples, GridOptions(spherical=True))
    histogram = inputs.read_histogram(tails, data)
    scores = normal_scores(data.declustered, histogram)
    low, high = histogram.values[[0, -1]].tolist()
    note("Scores transform back to values from {low:.4g} to {high:.4g}.", low=low, high=high)
    values, counts = np.unique(data.samples.values, return_counts=True)
    if counts.max() > max(2, _HEAVY_TIE * len(scores)):
        warn(
            "{share:.0%} of the samples have the value {value:g}. Their scores are shuffled, which "
            "adds a nugget to the variogram. An indicator method may suit these data better.",
            share=float(counts.max() / len(scores)),
            value=float(values[counts.argmax()]),
        )
    name = tr("{field}: normal scores", field=data.field)
    outputs.features("OUTPUT", name, {"score": data.per_row(scores)}, "score")
    if outputs.wants("OUTPUT_TRANSFORM"):
        write_transform(outputs.path("OUTPUT_TRANSFORM"), data.field, histogram, data.unit)
    outputs.report.about(data)
    if outputs.report.wanted:
        report_scores(outputs.report, data, scores, histogram)
