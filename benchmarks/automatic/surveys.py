"""The public surveys of ../shared, and the scores of a method on them."""

from __future__ import annotations

import csv
import os
from pathlib import Path

import numpy as np

from indikrig.core.methods.data import Covariate, Data
from indikrig.core.samples import Samples

SHARED = Path(os.environ.get("INDIKRIG_SHARED", Path(__file__).resolve().parents[3] / "shared"))
LEVELS = np.arange(1, 200) / 200


def names() -> list[str]:
    return sorted(path.stem for path in (SHARED / "data/surveys").glob("[a-z]*.csv"))


def read(name: str, covariates: bool) -> tuple[Data, np.ndarray]:
    """The survey, and each sample's fold."""
    with open(SHARED / f"data/surveys/{name}.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    others = []
    for key, column in columns.items() if covariates else ():
        if key.startswith("cov_"):
            others.append(Covariate(key, column.astype(float)))
        elif key.startswith("cat_"):
            classes, codes = np.unique(column, return_inverse=True)
            others.append(Covariate(key, codes + 1, tuple(classes)))
    points = np.column_stack([columns["x"], columns["y"]]).astype(float)
    samples = Samples(points, columns["z"].astype(float))
    return Data(samples, covariates=others), columns["fold"].astype(int)


def peers() -> dict[tuple[str, str], np.ndarray]:
    """The RMSE and CRPS, by survey and method."""
    with open(SHARED / "reference/surveys.csv", newline="") as file:
        return {
            (row["set"], row["method"]): np.array([row["rmse"], row["crps"]], float)
            for row in csv.DictReader(file)
        }


def losses(prediction, truth: np.ndarray, interval: float = 0.9) -> np.ndarray:
    """(4, places): the squared error, the CRPS, a hit of the interval, and the absolute error."""
    misses = truth - np.array([prediction.quantile(level) for level in LEVELS])
    crps = 2 * np.mean(misses * (LEVELS[:, None] - (misses < 0)), axis=0)
    low, high = (prediction.quantile(0.5 + side * interval / 2) for side in (-1, 1))
    errors = prediction.mean() - truth
    return np.array([errors**2, crps, (low <= truth) & (truth <= high), np.abs(errors)])


def score(method, data: Data, splits) -> np.ndarray:
    """RMSE, CRPS and coverage over (training rows, test rows)."""
    parts = [
        losses(method.fit(data.subset(train)).at(data.places(test)), data.samples.values[test])
        for train, test in splits
    ]
    squared, crps, coverage, _ = np.hstack(parts).mean(axis=1)
    return np.array([np.sqrt(squared), crps, coverage])


def by_folds(folds: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    return [(folds != fold, folds == fold) for fold in np.unique(folds)]
