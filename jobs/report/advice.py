"""What a first look at the samples found, and what to do about it, in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.exploration import Findings
from ...core.messages import tr
from ..inputs.survey import Survey
from .plans import rough

_FEW_SAMPLES = 50
_MANY_NON_DETECTS = 0.15
_BIAS = 0.1  # of a standard deviation
_TREND = 0.25
_RELATED = 0.4
_CONTINUOUS = 0.2


@dataclass(frozen=True, eq=False)
class Look:
    data: Survey
    findings: Findings

    @cached_property
    def shared(self) -> np.ndarray:
        """For each sample, whether several rows were merged into it."""
        sample = self.data.sample_of_row
        return np.bincount(sample[sample >= 0]) > 1


@dataclass(frozen=True, eq=False)
class Relations:
    """`table` has a row for each field, and a column for each field and then each covariate."""

    names: Sequence[str]
    are_classes: Sequence[bool]
    table: np.ndarray


def advice(looks: Sequence[Look], relations: Relations) -> list[str]:
    """Faults to mend come first, and the next algorithm last."""

    def naming(chosen: Sequence[object]) -> str:
        return ", ".join(look.data.field for look, is_chosen in zip(looks, chosen) if is_chosen)

    steps = []
    if fields := naming([len(look.findings.outliers) for look in looks]):
        steps.append(
            tr(
                "Check the outliers of {fields} against the laboratory's sheet and the field "
                "notes. Correct errors, and keep true hot spots.",
                fields=fields,
            )
        )
    if shared := max(int(look.shared.sum()) for look in looks):
        steps.append(
            tr(
                "Places with several samples: {count}. They are merged. If they are different "
                "depths or dates, select one first, or give the height field.",
                count=shared,
            )
        )
    if fields := naming([look.data.censored.mean() > _MANY_NON_DETECTS for look in looks]):
        steps.append(
            tr(
                "Many results of {fields} are non-detects. Keep them in: they show the clean "
                "land. Trust chances above the detection limit more than means.",
                fields=fields,
            )
        )
    if fields := naming([len(look.data.samples) < _FEW_SAMPLES for look in looks]):
        steps.append(
            tr(
                "There are fewer than {count} samples of {fields}, so any map will be rough. "
                "“Plan a survey” places more in the gaps.",
                count=_FEW_SAMPLES,
                fields=fields,
            )
        )
    if fields := naming([not is_continuous(look) for look in looks]):
        steps.append(
            tr(
                "Neighbouring samples of {fields} are hardly alike, so a map will show little but "
                "the mean. It needs closer samples, or a covariate.",
                fields=fields,
            )
        )
    if fields := naming([is_biased(look) for look in looks]):
        steps.append(
            tr(
                "Clustered samples bias the plain mean of {fields}. Quote the declustered mean, "
                "and do not take the share of samples above a limit for the share of land.",
                fields=fields,
            )
        )
    if fields := naming([look.findings.logarithmic for look in looks]):
        steps.append(
            tr(
                "A few high values dominate {fields}. Plain kriging would misjudge the errors: "
                "use “Automatic map”, or an indicator method.",
                fields=fields,
            )
        )
    for column in range(len(looks), len(relations.names)):
        if fields := naming(list(np.abs(relations.table[:, column]) >= _RELATED)):
            steps.append(
                tr(
                    "“{covariate}” goes with {fields}. Give it to the map as a covariate.",
                    covariate=relations.names[column],
                    fields=fields,
                )
            )
    steps.append(
        tr("Then run “Site assessment” if there is a limit to meet, or else “Automatic map”.")
        if steps
        else tr("Run “Site assessment” if there is a limit to meet, or else “Automatic map”.")
    )
    return steps


def is_continuous(look: Look) -> bool:
    return look.findings.continuity > max(_CONTINUOUS, 2 / len(look.data.samples) ** 0.5)


def is_biased(look: Look) -> bool:
    samples = look.data.samples
    return abs(look.data.declustered.mean - samples.mean) > _BIAS * samples.values.std()


def described(look: Look) -> str:
    """Continuity, clustering and trend."""
    found, data = look.findings, look.data
    sentences = []
    if np.isfinite(found.continuity):
        sentences.append(
            tr("Neighbours are alike (correlation {value:.2f}).", value=found.continuity)
            if is_continuous(look)
            else tr(
                "Neighbours are hardly alike (correlation {value:.2f}).", value=found.continuity
            )
        )
    sentences.append(
        tr(
            "The {count} samples cover the land as {even:.0f} evenly spread ones would, and "
            "allowing for that takes the mean from {plain} to {mean}.",
            count=len(data.samples),
            even=found.effective,
            plain=rough(data.samples.mean),
            mean=rough(data.declustered.mean),
        )
    )
    sentences.append(
        tr(
            "Values rise towards the {direction}: that trend explains {share:.0%} of the variance.",
            direction=_direction(found.rise),
            share=found.trend,
        )
        if found.trend >= _TREND
        else tr("There is no strong trend ({share:.0%} of the variance).", share=found.trend)
    )
    return " ".join(sentences)


def _direction(azimuth: float) -> str:
    names = [
        *(tr("north"), tr("north-east"), tr("east"), tr("south-east")),
        *(tr("south"), tr("south-west"), tr("west"), tr("north-west")),
    ]
    return names[round(azimuth / 45) % 8]
