"""The method statement, from which another analyst can repeat the run."""

from __future__ import annotations

import configparser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ....core.messages import tr
from ...arguments.document import Block
from ..content import Table
from .chapters import Blocks
from .document import Minutes, table
from .findings import Assessment


def method_statement(
    assessment: Assessment,
    settings: Mapping[str, Any],
    log: Minutes,
) -> Blocks:
    """`settings` are the run's parameters, with what was chosen automatically filled in."""
    yield Block("break")
    yield Block("heading", tr("Method"))
    rule = assessment.overall.areas.rule
    paragraphs = [
        tr(
            "Each substance was mapped by kriging with several models, of the values and of "
            "transforms of them, each fitted by restricted maximum likelihood. Their predictions "
            "were averaged, with the weights that did best in cross-validation. A non-detect "
            "counts as an unknown value below its detection limit. For each cell, this gives the "
            "chance that a sample taken there would exceed the limit."
        ),
        tr(
            "Land is marked as above where that chance, smoothed, is more than {high:.0%}, and as "
            "uncertain down to {low:.0%}. The area expected to exceed is the sum of the chances "
            "over all cells. Its P10 and P90 come from {count:,} equally likely maps "
            "(realizations): one in ten gives less than P10, and one in ten more than P90. The "
            "polygons do not depend on the random seed.",
            high=rule.probability,
            low=rule.doubt,
            count=settings["REALIZATIONS"],
        ),
    ]
    if {"COVARIATES", "CLASS_COVARIATES", "CLASS_INPUT"} & {k for k in settings if settings[k]}:
        paragraphs.append(tr("Some of the models also follow the covariates listed below."))
    if assessment.boundaries.zones is not None:
        paragraphs.append(tr("Each zone was mapped from its own samples alone."))
    if assessment.boundaries.barriers is not None:
        paragraphs.append(tr("A sample's influence goes round the barriers, not through them."))
    if len(assessment.checked) > 1:
        paragraphs.append(
            tr(
                "The substances are not taken for independent. The chance that any exceeds, and "
                "the realizations, follow the correlation of their errors in cross-validation."
            )
        )
    paragraphs.append(
        tr(
            "The result holds for the depth and the time of the samples. A hot spot that lies "
            "between the samples can be missed."
        )
    )
    yield from (Block("text", text) for text in paragraphs)
    yield Block(
        "lead-in",
        tr(
            "To repeat this, run “Site assessment” (indikrig:siteassessment) of IndiKrig {version} "
            "in QGIS on the same layers, with these parameters.",
            version=_version(),
        ),
    )
    rows = [(log.labels.get(key, "").split(" (")[0], key, _text(v)) for key, v in settings.items()]
    yield table(Table([tr("Parameter"), tr("Name in scripts"), tr("Value")], rows), texts=3)
    yield Block("heading", tr("Log of the run"))
    yield from log.blocks()


def _version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(Path(__file__).parents[3] / "metadata.txt", "utf-8")
    return metadata.get("general", "version", fallback="")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    return f"{value:.12g}" if isinstance(value, float) else str(value)
