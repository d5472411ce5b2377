"""What further samples really gain on synthetic fields, by the rule that placed them.

python benchmarks/next_samples.py
"""

from __future__ import annotations

import checkout  # noqa: F401
import numpy as np

from indikrig.core.decisions import choose_sites, remaining_error_model
from indikrig.core.grid import Grid
from indikrig.core.kriging import krige_indicators
from indikrig.core.models import IndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood

FIELDS, FIRST, FURTHER, CUTOFF = 100, 50, 20, 0.5
CELLS = Grid(0, 50, 1, 1, 50, 50).centres()
TRUTH = Model.parse("0.05 nug + 0.95 sph(18)")
INDICATOR = IndicatorModel([CUTOFF], [0.69], "0.2 nug + 0.8 sph(16)")


def trial(field: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    first = rng.choice(len(CELLS), FIRST, replace=False)

    def exceedance(further: np.ndarray) -> np.ndarray:
        cells = np.union1d(first, further)
        samples = Samples(CELLS[cells], field[cells])
        return 1 - krige_indicators(samples, CELLS, INDICATOR, Neighbourhood()).cdf[0]

    def misclassified(further: np.ndarray) -> int:
        return int(((exceedance(further) > 0.5) != (field > CUTOFF)).sum())

    chance, before = exceedance(first), misclassified(first)
    remaining = (chance * (1 - chance)).mean() / (chance.mean() * (1 - chance.mean()))
    errors = remaining_error_model(INDICATOR.models[0], remaining, indicator=True)
    plan = choose_sites(CELLS, chance, errors, FURTHER)
    return {
        "misclassified at first": before,
        "gain, at random": before - misclassified(rng.choice(len(CELLS), FURTHER, replace=False)),
        "gain, most doubtful": before - misclassified(np.argsort(abs(chance - 0.5))[:FURTHER]),
        "gain, proposed": before - misclassified(plan.sites),
        "gain, as promised": plan.misclassified[0] - plan.misclassified[-1],
    }


def main() -> None:
    lower = np.linalg.cholesky(TRUTH.covariance_between(CELLS, CELLS))
    generators = map(np.random.default_rng, range(FIELDS))
    trials = [trial(lower @ rng.normal(size=len(CELLS)), rng) for rng in generators]
    for name in trials[0]:
        cells = np.array([one[name] for one in trials])
        print(f"{name:24}{cells.mean():6.0f} cells, standard error {cells.std() / FIELDS**0.5:.0f}")


if __name__ == "__main__":
    main()
