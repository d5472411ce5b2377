"""The theoretical and experimental variograms of each direction, as a table and for GSLIB."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.bigaussian import indicator_sill, indicator_variogram
from ....core.bigaussian.bootstrap import SpatialBootstrap
from ....core.distributions import rank_scores
from ....core.messages import InputError, progress
from ....core.models import Model
from ....core.threads import memory_budget
from ....core.variograms import (
    Direction,
    experimental_indicator_variograms,
    experimental_variograms,
)
from ...inputs.sweeps import Sweep
from ..content import Table

ENVELOPE = (0.025, 0.975)
MOST_ROWS = 2_000_000
_HEADER = "p q azimuth lag theoretical experimental lower upper dip pairs sill"


class Observed(NamedTuple):
    """The samples' variograms (..., lag), and the bootstrap's envelope, which may be NaN."""

    values: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, batches: Sequence[np.ndarray]) -> Observed:
        sets = np.concatenate(batches)
        if len(sets) == 1:
            return cls(sets[0], sets[0] * np.nan, sets[0] * np.nan)
        return cls(sets[0], *np.quantile(sets[1:], ENVELOPE, axis=0))


@dataclass(frozen=True, eq=False)
class Curves:
    """One direction. Indicator variograms are (pair of thresholds, lag), as in `triu_indices`."""

    sweep: Sweep
    direction: Direction
    model: Model
    proportions: np.ndarray
    distances: np.ndarray
    pairs: np.ndarray | None = None
    indicators: Observed | None = None
    scores: Observed | None = None

    @property
    def shares(self) -> tuple[np.ndarray, np.ndarray]:
        """p and q of each pair of thresholds."""
        a, b = np.triu_indices(len(self.proportions))
        return self.proportions[a], self.proportions[b]

    def correlations(self, distances: np.ndarray) -> np.ndarray:
        """(distance, azimuth): along the axis, or around the compass if all azimuths count."""
        around = self.direction.takes_every_azimuth and not self.direction.is_vertical
        isotropic = all(len(set(each.axes)) == 1 for each in self.model.continuous)
        turns = np.arange(0.0, 180, 10) if around and not isotropic else [self.direction.azimuth]
        axes = np.array([replace(self.direction, azimuth=turn).axis for turn in turns])
        return self.model.covariance(distances[:, None, None] * axes)

    def theoretical(self, distances: np.ndarray, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        rho = self.correlations(distances).T
        total = sum(indicator_variogram(each, p[:, None], q[:, None]) for each in rho)
        return np.asarray(total / len(rho))


def theoretical_curves(sweeps: Sequence[Sweep], model: Model, shares: np.ndarray) -> list[Curves]:
    """At one, two, ... lags."""
    _check_size(sweeps, len(shares), 0)
    return [
        Curves(sweep, each, model, shares, sweep.lags.width * np.arange(1, sweep.lags.count + 1))
        for sweep in sweeps
        for each in sweep.directions
    ]


def observed_curves(
    sweeps: Sequence[Sweep], bootstrap: SpatialBootstrap, thresholds: np.ndarray
) -> list[Curves]:
    """At the lags that have pairs."""
    _check_size(sweeps, len(thresholds), len(bootstrap))
    values, (a, b) = bootstrap.samples.values, np.triu_indices(len(thresholds))
    shares, scores = np.array([np.mean(values <= t) for t in thresholds]), rank_scores(values)
    curves = []
    for done, (sweep, direction) in enumerate((s, d) for s in sweeps for d in s.directions):
        indicators, gaussian = [], []
        for sets, normal in zip(
            bootstrap.batches(values), bootstrap.batches(scores / scores.std())
        ):
            where = sweep.lags, [direction]
            (found,) = experimental_indicator_variograms(
                sweep.points, sets[:, sweep.rows], thresholds, *where
            )
            (plain,) = experimental_variograms(sweep.points, normal[:, sweep.rows], *where)
            used = found.pairs > 0
            indicators.append(found.values[:, a, b][..., used])
            gaussian.append(plain.values[:, used])
        if used.any():
            seen = found.distances[used], found.pairs[used]
            observed = Observed.of(indicators), Observed.of(gaussian)
            curves.append(Curves(sweep, direction, bootstrap.model, shares, *seen, *observed))
        progress((done + 1) / sum(len(each.directions) for each in sweeps))
    if not curves:
        raise InputError(
            "No two samples lie within {reach:g} of each other in the chosen directions. "
            "Use a longer LAG, more lags or wider tolerances.",
            reach=sweeps[0].lags.reach,
        )
    return curves


def _check_size(sweeps: Sequence[Sweep], thresholds: int, fields: int) -> None:
    lags = [sweep.lags.count for sweep in sweeps for _ in sweep.directions]
    rows = sum(lags) * thresholds * (thresholds + 1) // 2
    if rows > MOST_ROWS or 40 * fields * max(lags) * thresholds**2 > memory_budget():
        raise InputError(
            "These thresholds, directions and lags make {rows:,} variogram values, each with "
            "{fields:,} bootstrap fields, which is too many. Use fewer of any of them.",
            rows=rows,
            fields=fields,
        )


def table_of(curves: Sequence[Curves], standardised: bool) -> Table:
    rows = []
    for each in curves:
        (p, q), (azimuth, dip) = each.shares, each.sweep.angles(each.direction)
        theory, sills = each.theoretical(each.distances, p, q), indicator_sill(p, q)
        gamma = np.stack([theory, *(each.indicators or [theory * np.nan] * 3)], axis=-1)
        gamma = gamma / sills[:, None, None] if standardised else gamma
        pairs = [None] * len(each.distances) if each.pairs is None else each.pairs
        for i, sill in enumerate(sills):
            lags = zip(each.distances, gamma[i].tolist(), pairs)
            rows += [(p[i], q[i], azimuth, h, *values, dip, n, sill) for h, values, n in lags]
    return Table(_HEADER.split(), rows)


def gslib_text(curves: Sequence[Curves], standardised: bool) -> str:
    """Variograms as vargplt reads them: a title, then rows of number, distance, value and count.

    As in bigaus, a theoretical curve starts at distance 0, has its direction's number for a count,
    and ends each row with the covariance and the value on the other scale. Experimental
    variograms follow all of those, and end each row with p and q.
    """
    models, experiments = [], []
    for number, each in enumerate(curves, 1):
        lags, (p, q) = each.sweep.lags, each.shares
        distances = lags.width * np.arange(lags.count + 1)
        theory = each.theoretical(distances, p, q)
        for i, sill in enumerate(indicator_sill(p, q)):
            title = f"Indicator Variogram: p = {p[i]:.6g} q = {q[i]:.6g} Direction {number}"
            scale, other = (sill, 1) if standardised else (1, sill)
            columns = theory[i] / scale, number, sill - theory[i], theory[i] / other
            models.append((i, _block("Model " + title, distances, *columns)))
            if each.indicators and each.pairs is not None:
                seen = each.indicators.values[i] / scale, each.pairs, p[i], q[i]
                experiments.append((i, _block("Experimental " + title, each.distances, *seen)))
    blocks = (sorted(kind, key=lambda block: block[0]) for kind in (models, experiments))
    return "".join(text for kind in blocks for _, text in kind)


def _block(title: str, *columns: np.ndarray | int) -> str:
    rows = enumerate(zip(*np.broadcast_arrays(*columns)), 1)
    layout = " {:4d} {:14.8g} {:12.8f} {:10d} {:12.8f} {:12.8f}\n"
    return title + "\n" + "".join(layout.format(number, *row) for number, row in rows)
