"""How many realizations are drawn, and from which random numbers."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .values import Flag, Number


def seed() -> Part:
    """The job's `seed`, for `jobs.inputs.read_seed`."""
    return Number(
        "SEED",
        tr("Random seed (drawn if empty)"),
        tr("The same seed gives the same result. The log tells which one was drawn."),
        minimum=0,
        integer=True,
        advanced=True,
    )


def simulation(samples: bool = True) -> Part:
    """The job's `simulation`, for `jobs.inputs.read_ensemble`."""
    count = Number(
        "REALIZATIONS",
        tr("Number of realizations"),
        tr("Equally likely maps, at most 10,000. 100 give a probability to about ±0.05."),
        100,
        minimum=1,
        integer=True,
    )
    paths = Number(
        "PATHS",
        tr("Number of paths"),
        tr("Realizations share this many visiting orders. Each one costs another kriging pass."),
        1,
        minimum=1,
        integer=True,
        advanced=True,
    )
    snap = Flag(
        "SNAP",
        tr("Give cells the value of their sample"),
        tr("A cell that holds samples takes the value of the one nearest its centre."),
        default=True,
        advanced=True,
    )
    return Bundle("simulation", [count, seed(), paths, *([snap] if samples else [])])
