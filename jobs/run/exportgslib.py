"""Points or a raster as a Geo-EAS file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from rasterio.crs import CRS
from rasterio.windows import Window

from ...core.messages import InputError, note, progress, warn
from ..arguments import SentLayer, SentRaster
from ..inputs import InputRaster, parse_crs, read_column
from ..inputs.tables.gslib_grids import definition_text, header_text
from ..outputs import Outputs, job
from ..tags import DISTRIBUTION

_CHUNK_VALUES = 200_000
_AXES = ("Xlocation", "Ylocation", "Zlocation")


@job
def run(
    outputs: Outputs,
    input: SentLayer | None,
    raster: SentRaster | None,
    missing_value: float,
) -> dict[str, str]:
    if input is not None and raster is None:
        _warn_of_degrees(parse_crs(input.crs))
        names, table = _point_table(input)
        pieces = np.array_split(table, table.size // _CHUNK_VALUES + 1)
        _write(outputs, [input.layer, str(len(names)), *names], pieces, missing_value)
        note("Wrote {count:,} points with {names}.", count=len(table), names=", ".join(names))
        return {}
    if raster is None or input is not None:
        raise InputError("Give either points (INPUT) or a raster (RASTER) to export.")
    with InputRaster(raster) as source:
        _warn_of_degrees(source.crs)
        if source.facts.get("format") == DISTRIBUTION:  # side by side, as ik3d writes them
            names = [f"P(<= {threshold:.9g})" for threshold in source.facts["thresholds"]]
            groups = [list(range(source.count))]
        else:  # one after another, as sgsim and sisim write them
            names = [str(source.facts.get("field", source.name))]
            groups = [[item] for item in range(source.count)]
        grid = source.site.grid
        header = [source.name, f"{len(names)} {header_text(grid)} {len(groups)}", *names]
        _write(outputs, header, _grid_records(source, groups), missing_value)
    note("The grid definition for a parameter file is: {grid}", grid=definition_text(grid))
    return {"GRID": definition_text(grid)}


def _point_table(layer: SentLayer) -> tuple[list[str], np.ndarray]:
    points = layer.coordinates
    placed = np.isfinite(points[:, :2]).all(axis=1)
    if not placed.any():
        raise InputError(
            "“{layer}” has no points. Check its selection and filter.", layer=layer.layer
        )
    if not placed.all():
        warn("{count} rows have no coordinates, and are left out.", count=int((~placed).sum()))
    columns = [
        column
        for column in map(read_column, layer.columns["fields"])
        if not any(np.array_equal(column.values, axis) for axis in points.T)
    ]
    names = [*_AXES[: points.shape[1]], *(column.name for column in columns)]
    return names, np.column_stack([points, *(column.values for column in columns)])[placed]


def _grid_records(source: InputRaster, groups: Sequence[list[int]]) -> Iterator[np.ndarray]:
    """Blocks of records (cells, items of a group), in GSLIB's order."""
    grid = source.site.grid
    height = max(1, _CHUNK_VALUES // (grid.columns * len(groups[0])))
    planes = [(items, level) for items in groups for level in range(source.levels)]
    for done, (items, level) in enumerate(planes):
        bands = [item * source.levels + level + 1 for item in items]
        for bottom in range(grid.rows, 0, -height):
            top = max(bottom - height, 0)
            block = source.read_window(bands, Window(0, top, grid.columns, bottom - top))
            yield block[:, ::-1].reshape(len(bands), -1).T
            progress((done + 1 - top / grid.rows) / len(planes))


def _write(outputs: Outputs, header: list[str], blocks: Iterable[np.ndarray], code: float) -> None:
    if not outputs.wants("OUTPUT"):
        return
    missing = 0
    with open(outputs.path("OUTPUT"), "w", encoding="utf-8") as file:
        file.writelines(" ".join(line.split()) + "\n" for line in header)
        for block in blocks:
            if (block == code).any():
                raise InputError(
                    "The data hold {code:g}, which is also the code for missing values. Choose "
                    "another code (MISSING_VALUE).",
                    code=code,
                )
            # As text, NumPy gives the fewest digits that keep each value exactly.
            texts = np.where(np.isnan(block), f"{code:.15g}", block.astype(str))
            file.writelines(" ".join(record) + "\n" for record in texts.tolist())
            missing += int(np.isnan(block).sum())
    if missing:
        warn(
            "{count:,} missing values are written as {code:g}. Set the trimming limits in GSLIB "
            "so that they leave it out.",
            count=missing,
            code=code,
        )


def _warn_of_degrees(crs: CRS | None) -> None:
    if crs is not None and crs.is_geographic:
        warn("The coordinates are degrees, which GSLIB takes for distances. Reproject them first.")
