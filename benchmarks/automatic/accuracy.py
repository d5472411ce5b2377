"""The automatic map's errors on public surveys. Each part says whether its targets were met."""

from __future__ import annotations

import numpy as np
import surveys

from indikrig.core import Samples
from indikrig.core.automatic import AutomaticMap
from indikrig.core.methods.data import Covariate, Data
from indikrig.core.methods.kriging import KrigingMethod
from indikrig.core.validation.folds import block_folds, choose_block_size


def _table(title: str, ratios: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, float]:
    """Prints RMSE and CRPS ratios and coverages, and gives their means and the worst ratios."""
    print(f"\n| {title} | RMSE | CRPS | Coverage of 90% |\n|---|---|---|---|")
    for name, (rmse, crps, coverage) in ratios.items():
        print(f"| {name} | {rmse:.3f} | {crps:.3f} | {coverage:.1%} |")
    rows = np.array(list(ratios.values()))
    means, worst = np.exp(np.log(rows[:, :2]).mean(axis=0)), rows[:, :2].max(axis=0)
    print(f"| **Mean** | {means[0]:.3f} | {means[1]:.3f} | {rows[:, 2].mean():.1%} |")
    print(f"| **Worst** | {worst[0]:.3f} | {worst[1]:.3f} | {rows[:, 2].min():.1%} |", flush=True)
    return means, worst, rows[:, 2].mean()


def against_gstat(covariates: bool) -> bool:
    ratios, peers = {}, surveys.peers()
    for name in surveys.names():
        data, folds = surveys.read(name, covariates)
        if data.covariates or not covariates:
            scores = surveys.score(AutomaticMap(), data, surveys.by_folds(folds))
            ratios[name] = scores / [*peers[name, "gstat"], 1]
    title = "With covariates, over gstat" if covariates else "Over gstat"
    means, worst, coverage = _table(title, ratios)
    targets = (0.815, 0.70) if covariates else (0.96, 0.83)
    return (means <= targets).all() and (worst <= 1.05).all() and 0.88 <= coverage <= 0.93


def useless_covariates() -> bool:
    """Three covariates of pure noise and one of random classes, against none."""
    ratios, random = {}, np.random.default_rng(0)
    for name in surveys.names():
        data, folds = surveys.read(name, False)
        if len(data) <= 260:
            noise = [Covariate(f"noise {k}", random.normal(size=len(data))) for k in range(3)]
            noise.append(Covariate("classes", random.integers(1, 6, len(data)), tuple("abcde")))
            with_noise, without = (
                surveys.score(AutomaticMap(), each, surveys.by_folds(folds))
                for each in (Data(data.samples, covariates=noise), data)
            )
            ratios[name] = with_noise / [*without[:2], 1]
    return (_table("Useless covariates, over none", ratios)[0] <= 1.01).all()


def against_kriging(blocks: bool, covariates: bool = False) -> bool:
    """With whole blocks held out, or else trained on three random sets of 60 samples."""
    ratios, random = {}, np.random.default_rng(0)
    for name in surveys.names():
        data, _ = surveys.read(name, covariates)
        if covariates and not data.covariates:
            continue
        points = data.samples.coordinates
        splits = [np.split(random.permutation(len(data)), [60]) for _ in range(3)]
        if blocks:
            splits = surveys.by_folds(block_folds(points, 5, 0, choose_block_size(points, 5)))
        plain = surveys.score(KrigingMethod(), Data(data.samples), splits)
        ratios[name] = surveys.score(AutomaticMap(), data, splits) / [*plain[:2], 1]
    title = ("Blocks" if blocks else "60 samples") + " with covariates" * covariates
    means, worst, _ = _table(f"{title}, over kriging", ratios)
    return (means <= 1).all() and (worst <= 1.25).all()


def read_satellite() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Places in kilometres, temperatures, and which are hidden."""
    path = surveys.SHARED / "data/satellite_temperatures.csv.gz"
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    scale = 111.2 * np.array([np.cos(np.radians(table[:, 1].mean())), 1])
    return table[:, :2] * scale, table[:, 2], table[:, 3] == 1


def satellite(runs: int = 6) -> bool:
    """All runs but the first leave out one training row in a thousand."""
    points, values, hidden = read_satellite()
    print("\n| Satellite | MAE | RMSE | CRPS | Coverage of 95% |\n|---|---|---|---|---|")
    met = True
    for run in range(runs):
        kept = ~hidden & (np.random.default_rng(run).random(len(values)) >= 0.001 * (run > 0))
        prediction = AutomaticMap().fit(Samples(points[kept], values[kept])).at(points[hidden])
        squared, crps, held, mae = surveys.losses(prediction, values[hidden], 0.95).mean(axis=1)
        print(
            f"| {run + 1} | {mae:.3f} | {squared**0.5:.3f} | {crps:.3f} | {held:.3f} |", flush=True
        )
        met &= mae <= 1.10 and squared < 1.53**2 and crps < 0.80 and 0.93 <= held <= 0.97
    return met
