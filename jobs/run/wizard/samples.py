"""The fields of a layer that could have a limit, and a picture of where its samples lie."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.messages import InputError, tr
from ...arguments import GridOptions, SentField, SentLayer
from ...arguments.roles import is_identifier, role_beside, role_of
from ...inputs import read_grid, read_samples
from ...inputs.columns import read_column
from ...inputs.crs import crs_name
from ...inputs.sizes import metres_per_unit
from ...outputs import Outputs, job
from ...report.assessment.answer import reported
from ...report.assessment.document import screen_picture
from ...report.assessment.maps import draw_places


@job
def run(outputs: Outputs, samples: SentLayer, size: list[float]) -> dict[str, Any]:
    fields, plan = samples.columns["fields"], samples.coordinates[:, :2]
    anything = SentField("", np.zeros(len(plan)))
    survey = read_samples(replace(samples, columns={}, coordinates=plan), field=anything, fewest=1)
    site, places = read_grid(GridOptions(), survey, outputs), survey.samples.coordinates
    crs = crs_name(survey.source_crs) if survey.crs else tr("a local grid, taken to be in metres")
    return {
        "warnings": [text for level, text in outputs.report.messages if level == "warning"],
        "headline": tr("{count:,} sampled places. Coordinates: {crs}.", count=len(places), crs=crs),
        "picture": screen_picture(lambda figure: draw_places(figure, places, site), size),
        "square_metres": float(np.prod(np.ptp(places, axis=0))) * metres_per_unit(survey.crs) ** 2,
        "fields": [row for field in fields if (row := _summary(field, samples))],
    }


def _summary(field: SentField, layer: SentLayer) -> dict[str, str] | None:
    """None for what is no measurement: a name, a coordinate, a flag or a detection limit."""
    others = [each.name for each in layer.columns["fields"]]
    if field.name.lower() == "fid" or is_identifier(field.name):
        return None
    if role_of(field.name) in ("flag", "limit") or any(role_beside(o, field.name) for o in others):
        return None
    try:
        column = read_column(field, replace(layer, other_text="skip"))
    except InputError:  # the preview will say what is wrong with it
        numeric = sum(any(map(str.isdigit, str(cell))) for cell in field.values)
        return {"name": field.name, "range": "?"} if 3 * numeric > len(field.values) else None
    known = np.flatnonzero(np.isfinite(column.values))
    filled = sum(cell not in (None, "") and cell == cell for cell in field.values)
    if len(known) <= filled / 3 or any(
        np.allclose(column.values[known], axis[known], 1e-9) for axis in layer.coordinates.T[:2]
    ):
        return None
    ends = known[[column.values[known].argmin(), column.values[known].argmax()]]
    span = " – ".join(dict.fromkeys(reported(column.lower[row], column.upper[row]) for row in ends))
    return {"name": field.name, "range": f"{span} {column.unit}".strip()}
