"""The directions and lags of a parameter file, and those of a model without samples."""

from __future__ import annotations

import math

import numpy as np

from ...core.messages import InputError
from ...core.models import Model, Structure
from ...core.variograms import Direction, Lags
from ..arguments import LagOptions
from .bigaus_file import Parameters
from .sweeps import MOST_PAIRS, Sweep, affordable_rows, read_azimuths


def file_sweeps(file: Parameters, points: np.ndarray, wishes: LagOptions) -> list[Sweep]:
    """The file gives no tolerances, so those are the parameters'."""
    sweeps = []
    for given, lags in file.directions:
        if given.dip and points.shape[1] == 2:
            raise InputError("The parameter file has a dip, which needs heights (Z_FIELD).")
        direction = Direction(
            given.azimuth,
            wishes.angle_tolerance or (90 if given.is_vertical else given.tolerance),
            wishes.bandwidth or math.inf,
            given.dip,
            (wishes.dip_tolerance or 22.5) if points.shape[1] == 3 else 90,
            wishes.vertical_bandwidth or math.inf,
        )
        rows = affordable_rows(points, lags.reach, MOST_PAIRS / len(file.directions), quiet=False)
        sweeps.append(Sweep(lags, (direction,), rows, points[rows]))
    return sweeps


def model_sweeps(model: Model, wishes: LagOptions) -> list[Sweep]:
    """Along the azimuths asked for, or else the axes of the main structure."""
    main = max(model.continuous, key=lambda each: each.sill, default=Structure("sph", 1, (1,)))
    azimuths = [main.azimuth, (main.azimuth + 90) % 180][: len(set(main.axes[:2]))]
    if wishes.azimuths:
        azimuths = read_azimuths(wishes.azimuths)
    dip = wishes.dip or 0.0
    flat = [Direction(each, 22.5, dip=dip, dip_tolerance=22.5 if dip else 90) for each in azimuths]

    def sweep(directions: list[Direction], width: float | None, axes: slice) -> Sweep:
        reach = 1.25 * np.array([each.axes for each in (main, *model.continuous)])[:, axes].max()
        automatic = float(f"{reach / wishes.lag_count:.2g}")
        lags = Lags(automatic if width is None else width, wishes.lag_count)
        return Sweep(lags, tuple(directions), np.empty(0, int), np.empty((0, 3)))

    sweeps = [sweep(flat, wishes.lag, slice(2))]
    if wishes.vertical_lag or (len(main.ranges) == 3 and not wishes.azimuths):
        sweeps.append(sweep([Direction.vertical()], wishes.vertical_lag, slice(2, 3)))
    return sweeps
