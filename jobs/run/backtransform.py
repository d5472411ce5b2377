"""A raster of normal scores in the variable's own unit, strip by strip."""

from __future__ import annotations

import numpy as np

from ...core.distributions import back_transform
from ...core.grid import Grid
from ...core.messages import InputError, tr
from .. import inputs
from ..arguments import SentRaster
from ..inputs.transform_file import read_transform
from ..outputs import Layer, Outputs, job, realization_layer, write_maps
from ..tags import DISTRIBUTION, MAP

_NO_SCORE = 10.0  # a standard normal value passes it once in 1e23 draws


@job
def run(outputs: Outputs, input: SentRaster, transform_file: str) -> None:
    field, histogram, unit = read_transform(transform_file)
    with inputs.InputRaster(input) as raster:
        kind = raster.facts.get("format")
        if kind == DISTRIBUTION:
            raise InputError(
                "“{layer}” is a distribution: it holds probabilities, not normal scores. Use "
                "“Risk maps” to get values from it.",
                layer=raster.name,
            )
        if "categories" in raster.facts:
            raise InputError("“{layer}” holds classes, not normal scores.", layer=raster.name)

        def compute(rows: slice, strip: Grid) -> dict[str, np.ndarray]:
            scores = raster.read(rows)
            wild = scores[np.abs(scores) > _NO_SCORE]
            if wild.size:
                raise InputError(
                    "“{layer}” does not hold normal scores: it has the value {value:g}. Choose a "
                    "raster made from the field “score”, and check its no-data value.",
                    layer=raster.name,
                    value=float(wild[0]),
                )
            return {"OUTPUT": back_transform(scores, histogram)}

        outputs.inherit(raster)
        outputs.facts["field"], outputs.report.unit = field, unit
        if "cutoff" in raster.facts:
            outputs.facts["cutoff"] = float(back_transform(raster.facts["cutoff"], histogram))
        name = tr("{field}: back-transformed", field=field)
        if kind == MAP:
            bands = [tr("Band {number}", number=band + 1) for band in range(raster.count)]
            layer = Layer(name, items=bands if raster.count > 1 else ())
        elif kind is None and raster.count == 1:
            layer = Layer(name)
        else:
            layer = realization_layer(field, raster.count)
        outputs.check_room(raster.site.grid, raster.count)
        write_maps(outputs, raster.site, {"OUTPUT": layer}, compute, raster.strips())
