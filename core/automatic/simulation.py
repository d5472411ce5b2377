"""Realizations of one map, or of several that vary together."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..grid import Grid
from ..messages import note, warn
from ..methods.data import Places
from ..simulation.ensemble import Ensemble, Simulation
from .method import FittedMap
from .realizations import MapSimulation
from .system import truncated

# The fields that share a variogram. A large survey leaves no doubt of it, and fills the lanes.
_GROUP, _LARGE_GROUP = 8, 16
_FEWEST_SHARED, _MOST_SHARED = 8, 2000


def simulate(
    fitted: FittedMap, where: Grid | Places, ensemble: Ensemble = Ensemble()
) -> Simulation:
    """Realizations come in pairs of opposite errors, so their average settles quickly."""
    return simulate_together([fitted], where, ensemble)[0]


def simulate_together(
    maps: Sequence[FittedMap], where: Grid | Places, ensemble: Ensemble = Ensemble()
) -> list[Simulation]:
    """Realization r of each map belongs with realization r of the others."""
    mixing = np.linalg.cholesky(error_correlations(maps))
    # Runs with one seed must not make different variables move as one.
    names = zlib.crc32("\n".join(each.data.name for each in maps).encode())
    seed = int(np.random.SeedSequence([ensemble.seed, names]).generate_state(1)[0])
    size = _LARGE_GROUP if all(each.survey.patches for each in maps) else _GROUP
    return [
        MapSimulation(each, where, ensemble, seed, mixing[k, : k + 1], size)
        for k, each in enumerate(maps)
    ]


def error_correlations(maps: Sequence[FittedMap]) -> np.ndarray:
    """Between the maps' standardised errors of validation, at the places that they share."""
    correlations = np.eye(len(maps))
    errors = [_errors_by_place(each) for each in maps] if len(maps) > 1 else []
    for a, b in combinations(range(len(maps)), 2):
        shared = sorted(errors[a].keys() & errors[b].keys())
        names = {"first": maps[a].data.name, "second": maps[b].data.name}
        if len(shared) < _FEWEST_SHARED:
            warn(
                "“{first}” and “{second}” share too few samples to tell how they vary together, "
                "and are simulated as if they did not.",
                **names,
            )
            continue
        pairs = [[errors[k][place] for place in shared] for k in (a, b)]
        correlations[a, b] = correlations[b, a] = np.nan_to_num(
            np.asarray(np.corrcoef(pairs))[0, 1]
        )
        note(
            "The errors of “{first}” and “{second}” have a correlation of {value:.2f}.",
            value=float(correlations[a, b]),
            **names,
        )
    sizes, axes = np.linalg.eigh(correlations)
    repaired = axes * np.maximum(sizes, 1e-6) @ axes.T
    return np.asarray(repaired / np.sqrt(np.outer(repaired.diagonal(), repaired.diagonal())))


def _errors_by_place(fitted: FittedMap) -> dict[bytes, float]:
    survey, model = fitted.survey, fitted.stack.members[0].model
    rows = np.lexsort(fitted.data.samples.coordinates.T)
    rows = rows[np.argsort(np.abs(survey.places[rows]).max(axis=1), kind="stable")[:_MOST_SHARED]]
    (mean,), (variance,) = survey.predictor([model]).left_out(rows)
    evidence = survey.evidence[model[0]].subset(rows)
    ends = [(end - mean) / np.sqrt(variance) for end in (evidence.lower, evidence.upper)]
    errors = np.where(evidence.censored, truncated(*ends)[1], np.clip(ends[0], -4, 4))
    return dict(zip(map(bytes, fitted.data.samples.coordinates[rows]), errors))
