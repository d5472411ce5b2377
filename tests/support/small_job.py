"""One quick indicator kriging, for tests that vary its input."""

from functools import cache

import numpy as np

from support.inputs import EXTENT, LEAD, XY
from support.layers import point_layer, read_raster
from support.running import run_algorithm

SETTINGS = {
    "FIELD": "lead",
    "THRESHOLDS": "50 80 150",
    "MODEL": "0.2 nug + 0.8 sph(900)",
    "EXTENT": EXTENT,
    "CELL_SIZE": 100,
    "OUTPUT": "TEMPORARY_OUTPUT",
    "OUTPUT_MEAN": "TEMPORARY_OUTPUT",
}
ELSEWHERE = XY + 13.0


def krige(layer=None, **changes):
    """A parameter that is set to None is left out."""
    layer = point_layer(XY, lead=LEAD) if layer is None else layer
    settings = {"INPUT": layer, **SETTINGS, **changes}
    return run_algorithm("indicatorkriging", **{k: v for k, v in settings.items() if v is not None})


def maps(outputs):
    return np.concatenate([read_raster(outputs[name]).values for name in ("OUTPUT", "OUTPUT_MEAN")])


@cache
def clean():
    """The maps of the unchanged job."""
    return maps(krige())


def with_rows(*values, at=ELSEWHERE, text=False):
    lead = [*(map(str, LEAD) if text else LEAD), *values]
    return point_layer(np.vstack([XY, at[: len(values)]]), lead=lead)


def spelled(spell):
    return point_layer(XY, lead=[spell(value) for value in LEAD.tolist()])


def first_is(*values):
    """The first sample replaced by these, all at its place."""
    places = np.vstack([np.repeat(XY[:1], len(values), axis=0), XY[1:]])
    rest = map(str, LEAD[1:]) if isinstance(values[0], str) else LEAD[1:]
    return point_layer(places, lead=[*values, *rest])
