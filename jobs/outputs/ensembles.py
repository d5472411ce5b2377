"""Writes realizations as they come, tile by tile, and the maps that sum them up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Callable, Protocol

import numpy as np

from ...core.simulation.ensemble import Part, as_parts
from ..inputs.site import Site
from .job import Outputs
from .rasters import Layer, RasterWriter

_STRIP_VALUES = 2**20


class Tally(Protocol):
    """Of one tile's realizations."""

    def add(self, batch: np.ndarray) -> None: ...

    def maps(self, rows: slice, count: int) -> Mapping[str, Any]:
        """By output name: the array of these rows, or a function that makes it."""


def write_ensemble(
    outputs: Outputs,
    site: Site,
    batches: Iterable[np.ndarray | Part],
    name: str,
    layer: Layer,
    summaries: Mapping[str, Layer],
    start_tally: Callable[[tuple[int, ...]], Tally],
) -> None:
    """`layer` is the stack's. Of the `summaries`, those that were asked for are written."""
    count = len(layer.items)
    with ExitStack() as files:
        writers = {
            output: files.enter_context(outputs.raster(output, site, summary))
            for output, summary in summaries.items()
            if outputs.wants(output)
        }
        stack = files.enter_context(outputs.raster(name, site, layer))
        for part in as_parts(batches):
            stack.write_part(part)
            if not writers:
                continue
            if part.first == 0:
                tally = start_tally(part.values.shape[1:])
            tally.add(part.values)
            if part.first + len(part.values) == count:
                _write_summaries(writers, tally, part, count)


def _write_summaries(
    writers: Mapping[str, RasterWriter], tally: Tally, last: Part, count: int
) -> None:
    rows, top = last.values.shape[-2], last.rows.start
    items = max(len(writer.layer.items) or 1 for writer in writers.values())
    height = max(1, _STRIP_VALUES * rows // (items * last.values[0].size))
    for first in range(0, rows, height):
        stop = min(first + height, rows)
        maps = tally.maps(slice(first, stop), count)
        for output, writer in writers.items():
            values = maps[output]() if callable(maps[output]) else maps[output]
            writer.write_part(Part(0, slice(top + first, top + stop), last.columns, values))
