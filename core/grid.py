"""Regular grids in two or three dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .checks import as_numbers, require_whole
from .messages import InputError

MAX_CELLS = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """A north-up grid. Arrays on it have the shape (rows, columns) or (levels, rows, columns).

    `left` and `top` are the outer edges. With `levels` the grid is 3-D, and `bottom` is the lower
    face of level 0. Cells where `mask` is false are left out; it has the grid's shape, or that of
    one level. A cell's number is its position in the flattened array.
    """

    left: float
    top: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int
    bottom: float = 0.0
    cell_depth: float = 1.0
    levels: int | None = None
    mask: np.ndarray | None = None

    def __post_init__(self) -> None:
        if not all(0 < size < math.inf for size in self.cell_size):
            raise InputError("The cell size must be a positive number.")
        if not all(math.isfinite(edge) for edge in (self.left, self.top, self.bottom)):
            raise InputError("The edges of the grid must be finite numbers.")
        require_whole(*self.shape)
        if min(self.shape) < 1:
            raise InputError("The grid has no cells. Check the extent and the cell size.")
        if self.rows * self.columns > MAX_CELLS:
            raise InputError(
                "The grid has {cells:,} cells, and the limit is {limit:,}. Use larger cells.",
                cells=self.rows * self.columns,
                limit=MAX_CELLS,
            )
        if self.mask is not None:
            mask = np.asarray(self.mask, dtype=bool)
            if mask.shape not in (self.shape, self.shape[-2:]):
                raise InputError(
                    "The mask has the shape {mask}, but the grid has {grid}.",
                    mask=str(mask.shape),
                    grid=str(self.shape),
                )
            object.__setattr__(self, "mask", np.broadcast_to(mask, self.shape))

    @classmethod
    def covering(
        cls, left: float, bottom: float, right: float, top: float, cell_size: float
    ) -> Grid:
        """The 2-D grid of square cells that covers an extent from its top-left corner."""
        if not 0 < cell_size < math.inf:
            raise InputError("The cell size must be a positive number.")
        if not all(math.isfinite(edge) for edge in (left, bottom, right, top)):
            raise InputError("The edges of the grid must be finite numbers.")
        # An extent that is a whole number of cells, but for rounding, gains no extra one.
        columns, rows = (
            math.ceil(side / cell_size - 1e-6) for side in (right - left, top - bottom)
        )
        return cls(left, top, cell_size, cell_size, columns, rows)

    @property
    def dimensions(self) -> int:
        return 2 if self.levels is None else 3

    @property
    def shape(self) -> tuple[int, ...]:
        plane = (self.rows, self.columns)
        return plane if self.levels is None else (self.levels, *plane)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def cell_size(self) -> tuple[float, ...]:
        """Along x, y and, in 3-D, z."""
        return (self.cell_width, self.cell_height, self.cell_depth)[: self.dimensions]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, in the plane."""
        right = self.left + self.columns * self.cell_width
        return self.left, self.top - self.rows * self.cell_height, right, self.top

    def active_cells(self) -> np.ndarray:
        """The numbers of the cells that the mask keeps."""
        return np.arange(self.size) if self.mask is None else np.flatnonzero(self.mask)

    def centres(self, cells: np.ndarray | None = None) -> np.ndarray:
        """The centres (n, dimensions) of the numbered cells, or of all cells."""
        line, column = np.divmod(np.arange(self.size) if cells is None else cells, self.columns)
        points = np.empty((len(line), self.dimensions))
        if self.levels is not None:
            level, line = np.divmod(line, self.rows)
            points[:, 2] = self.bottom + (level + 0.5) * self.cell_depth
        points[:, 0] = self.left + (column + 0.5) * self.cell_width
        points[:, 1] = self.top - (line + 0.5) * self.cell_height
        return points

    def cells_at(self, points: ArrayLike) -> np.ndarray:
        """The number of the cell that holds each point, or -1 outside. The mask plays no part."""
        points = as_numbers(points)
        if points.ndim != 2 or points.shape[1] < self.dimensions:
            raise InputError("Each point needs {count} coordinates.", count=self.dimensions)
        positions = [
            (self.top - points[:, 1]) / self.cell_height,
            (points[:, 0] - self.left) / self.cell_width,
        ]
        if self.levels is not None:
            positions.insert(0, (points[:, 2] - self.bottom) / self.cell_depth)
        cells = np.zeros(len(points), dtype=np.int64)
        inside = np.ones(len(points), dtype=bool)
        for position, count in zip(positions, self.shape):
            # Rounding keeps a point on a cell's edge in the same cell after a change of units.
            position = np.round(position, 6)
            inside &= (position >= 0) & (position <= count)
            cells = cells * count + np.clip(np.floor(position), 0, count - 1).astype(np.int64)
        return np.where(inside, cells, -1)

    def strips(self, max_cells: int) -> Iterator[tuple[slice, Grid]]:
        """The grid in strips of whole rows, through all levels, each with its slice of rows."""
        height = max(1, max_cells * self.rows // self.size)
        for first in range(0, self.rows, height):
            rows = slice(first, min(first + height, self.rows))
            mask = None if self.mask is None else self.mask[..., rows, :]
            top = self.top - first * self.cell_height
            yield rows, replace(self, top=top, rows=rows.stop - first, mask=mask)
