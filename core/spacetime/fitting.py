"""Fits the model and chooses the scale, by a likelihood summed over blocks of readings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ..automatic.system import Evidence, System, truncated
from ..automatic.warps import STEPS, Limits, Scale
from ..messages import progress, stage
from .blocks import Block, Blocks
from .model import Reach, Sills, SpaceTimeModel
from .readings import Readings

# Normal priors on the logarithms: of ten sills, in scores; two scales, in the network's radius;
# two powers; two durations, in the geometric mean of the step and the span; and the anisotropy.
_SILLS = [0.2, 0.05, 0.01, 0.003, 0.1, 0.02, 0.03, 0.05, 0.05, 0.02]
_CENTRES = np.log([*_SILLS, 0.5, 1.0, 1.2, 1.2, 0.5, 0.5, 1.0, 1.0])
_DEVIATIONS = np.array([2.5] * 10 + [1.5] * 2 + [0.3] * 2 + [1.5] * 2 + [0.2] * 2)
_BOUNDS = [(-16, 5)] * 10 + [(-7, 5)] * 2 + [(-0.9, 0.64)] * 2 + [(-9, 7)] * 2 + [(-1.5, 1.5)] * 2
_NUDGE = 1e-6
_LONGEST = 0.25  # duration, as a share of the record: a change that outlasts that is a trend
# What a scale must gain in log likelihood, since its table was fitted to the same readings.
_PRICES = {Scale.VALUES: 0.0, Scale.POWER: 3.0, Scale.NORMAL_SCORES: 10.0}


def fit_model(
    readings: Readings, tables: Mapping[Scale, np.ndarray], limits: Limits
) -> tuple[SpaceTimeModel, Scale]:
    """`tables` turn the scores of each scale into values."""
    family = _Family.of(readings)
    blocks = Blocks.of(readings, family.model(_CENTRES).elapsed(readings.times))
    evidence = {scale: Evidence.of(readings.data, table, limits) for scale, table in tables.items()}
    with stage(0, 0.5):
        numbers = _optimise(family, blocks, evidence[Scale.POWER], _CENTRES, 12)
    model = family.model(numbers)
    scale = max(
        tables, key=lambda one: _merit(model, blocks, evidence[one], tables[one]) - _PRICES[one]
    )
    with stage(0.5, 1):
        return family.model(_optimise(family, blocks, evidence[scale], numbers, 30)), scale


@dataclass(frozen=True)
class _Family:
    radius: float
    duration: float
    span: float
    origin: float
    unit: float
    is_flat: bool  # on the sphere no direction is the same everywhere

    @classmethod
    def of(cls, readings: Readings) -> _Family:
        times, stations = readings.times[readings.date], readings.stations
        dates = np.unique(times)
        duration = np.sqrt(np.median(np.diff(dates)) * np.ptp(dates))
        radius = np.sqrt(stations.var(axis=0).sum())
        return cls(
            radius, duration, np.ptp(dates), times.mean(), times.std(), stations.shape[1] == 2
        )

    def model(self, numbers: np.ndarray) -> SpaceTimeModel:
        sizes = np.exp(numbers).tolist()
        lasting, trend, passing, sudden, common = map(Sills, sizes[:10:2], sizes[1:10:2])
        along, across = numbers[16:]
        stretch = np.hypot(along, across) + 1e-12
        axes = np.array([[along, across], [across, -along]]) * np.sinh(stretch) / stretch
        return SpaceTimeModel(
            lasting,
            trend,
            passing,
            sudden,
            common,
            lasting_reach=Reach(self.radius * sizes[10], sizes[12]),
            passing_reach=Reach(self.radius * sizes[11], sizes[13]),
            passing_duration=self.duration * sizes[14],
            common_duration=self.duration * sizes[15],
            origin=self.origin,
            unit=self.unit,
            axes=axes + np.cosh(stretch) * np.eye(2) if self.is_flat else None,
        )


def _optimise(
    family: _Family, blocks: Blocks, evidence: Evidence, start: np.ndarray, steps: int
) -> np.ndarray:
    """The stand-ins of censored readings start each step where the last one left them."""
    own = [evidence.subset(block.rows) for block in blocks.blocks]
    done = 0

    def objective(numbers: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal done
        done += 1
        progress(done / (done + steps))
        tables = blocks.tables(family.model(numbers))
        by_tables, value = (np.zeros_like(tables[0]), np.zeros_like(tables[1])), 0.0
        for index, block in enumerate(blocks.blocks):
            system = System.settled(block.covariances(tables), own[index])
            own[index] = system.evidence
            value += system.deviance()
            by_matrix = system.precision - np.outer(system.dual, system.dual)
            block.add_gradient(by_matrix, tables, by_tables)
        gradient = np.zeros(len(numbers))
        for index, nudge in enumerate(_NUDGE * np.eye(len(numbers))):
            nudged = blocks.tables(family.model(numbers + nudge))
            gradient[index] = sum(np.vdot(b, n - t) for b, n, t in zip(by_tables, nudged, tables))
        surprise = (numbers - _CENTRES) / _DEVIATIONS
        gradient = blocks.weight * gradient / _NUDGE + 2 * surprise / _DEVIATIONS
        return blocks.weight * value + surprise @ surprise, gradient

    # In units of the priors' deviations the surface is far rounder.
    sizes = np.sqrt(_DEVIATIONS)

    def scaled(shares: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = objective(shares * sizes)
        return value, gradient * sizes

    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-5, "maxcor": 20}
    bounds = np.array(_BOUNDS, float)
    bounds[14:16, 1] = np.log(_LONGEST * family.span / family.duration)
    bounds /= sizes[:, None]
    found = minimize(scaled, start / sizes, jac=True, bounds=bounds, options=options)
    return np.asarray(found.x * sizes)


def _merit(model: SpaceTimeModel, blocks: Blocks, evidence: Evidence, table: np.ndarray) -> float:
    """The log probability of each reading given the rest of its block, in the values' own scale."""
    tables = blocks.tables(model)

    def left_out(block: Block) -> tuple[np.ndarray, np.ndarray]:
        return System.settled(block.covariances(tables), evidence.subset(block.rows)).left_out()

    mean, variance = np.hstack([left_out(block) for block in blocks.blocks])
    seen = evidence.subset(np.concatenate([block.rows for block in blocks.blocks]))
    cut, squares = seen.censored, (seen.scores - mean) ** 2 / variance
    # The model was fitted in another scale, whose errors may be larger or smaller as a whole.
    factor = max(np.mean(squares[~cut]), 1e-6) if (~cut).sum() > 10 and cut.mean() < 0.2 else 1.0
    deviation = np.sqrt(factor * variance)
    steps = np.clip((seen.scores * STEPS).astype(int) + len(table) // 2, 1, len(table) - 2)
    slopes = (table[steps + 1] - table[steps - 1]) * STEPS / 2
    exact = -squares / (2 * factor) - np.log(deviation * slopes)
    bounds = (((bound - mean) / deviation)[cut] for bound in (seen.lower, seen.upper))
    return float(blocks.weight * (exact[~cut].sum() + truncated(*bounds)[0].sum()))
