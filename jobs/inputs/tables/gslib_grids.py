"""GSLIB's grid definition and cell order: x runs fastest, then y northward, then z upward."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ....core.grid import Grid
from ....core.messages import InputError, warn
from ..numbers import parse_number
from .geoeas import Header

Axis = Sequence[float]  # the number of cells, the first cell's centre, the cell size


def parse_definition(text: str) -> Grid:
    """Read “nx xmn xsiz ny ymn ysiz nz zmn zsiz”, with or without a parameter file's comments."""
    numbers = _numbers(text)
    if len(numbers) not in (6, 9):
        raise InputError(
            "The grid definition needs nx xmn xsiz, then ny ymn ysiz, and for 3-D nz zmn zsiz, "
            "with decimal points, as in: 50 0.5 1 50 0.5 1. It has {count} numbers.",
            count=len(numbers),
        )
    return _grid([numbers[start : start + 3] for start in range(0, len(numbers), 3)])


def definition_in(header: Header) -> Grid | None:
    """The grid that a header describes, as “nx ny nz xmn ymn zmn xsiz ysiz zsiz” or in part."""
    numbers = _numbers(header.after_count)
    if len(numbers) >= 9:
        return _grid([numbers[axis:9:3] for axis in range(3)])
    in_title = re.search(r"\((\d+)x(\d+)x(\d+)\)", header.title)  # as SGeMS writes it
    counts = [float(count) for count in in_title.groups()] if in_title else numbers[:3]
    if len(counts) < 3:
        return None
    warn(
        "The file does not say where its grid lies, so it starts at 0, 0 with cells of size 1. "
        "To place it, give the grid definition (GRID)."
    )
    return _grid([(count, 0.5, 1) for count in counts])


def square_grid(records: int, file: str) -> Grid:
    """The grid of a file that comes with no definition at all."""
    side = math.isqrt(records)
    if side * side != records:
        raise InputError(
            "{file} has {records:,} records and does not say what grid they lie on. Give the grid "
            "definition (GRID) of the parameter file that made it.",
            file=file,
            records=records,
        )
    warn(
        "The file does not define its grid, so it is taken as {side} by {side} cells of size 1, "
        "starting at 0, 0. If that is wrong, give the grid definition (GRID).",
        side=side,
    )
    return _grid([(side, 0.5, 1)] * 2)


def definition_text(grid: Grid) -> str:
    """As `parse_definition` reads it."""
    return "  ".join(" ".join(f"{number:.15g}" for number in axis) for axis in _axes(grid))


def header_text(grid: Grid) -> str:
    """As `definition_in` reads it."""
    return " ".join(f"{number:.15g}" for numbers in zip(*_axes(grid)) for number in numbers)


def north_up(values: np.ndarray, grid: Grid) -> np.ndarray:
    """One realization's values in GSLIB's order, as an array on the grid."""
    return values.reshape(grid.shape)[..., ::-1, :]


def _axes(grid: Grid) -> list[Axis]:
    left, south, _, _ = grid.bounds
    return [
        (grid.columns, left + grid.cell_width / 2, grid.cell_width),
        (grid.rows, south + grid.cell_height / 2, grid.cell_height),
        (grid.levels or 1, grid.bottom + grid.cell_depth / 2, grid.cell_depth),
    ]


def _grid(axes: Sequence[Axis]) -> Grid:
    (nx, x, width), (ny, y, height), (nz, z, depth) = [*axes, (1, 0.5, 1)][:3]
    if not all(1 <= count < 2**31 and count == int(count) for count in (nx, ny, nz)):
        raise InputError(
            "The numbers of cells nx, ny and nz must be positive whole numbers, not {nx:g}, "
            "{ny:g} and {nz:g}. Check the order of the grid definition.",
            nx=nx,
            ny=ny,
            nz=nz,
        )
    plane = (x - width / 2, y + (ny - 0.5) * height, width, height, int(nx), int(ny))
    if nz == 1:
        return Grid(*plane)
    return Grid(*plane, bottom=z - depth / 2, cell_depth=depth, levels=int(nz))


def _numbers(text: str) -> list[float]:
    numbers = map(parse_number, re.split(r"[\s,;\\]+", text))
    return [number for number in numbers if number is not None]
