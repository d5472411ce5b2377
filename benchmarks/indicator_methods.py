"""The Brier score of each indicator method on Walker Lake, against the exhaustive truth.

python benchmarks/indicator_methods.py walker.csv walker_exhaustive.csv
"""

import sys

import numpy as np

from indikrig.core.distributions import choose_thresholds, decluster
from indikrig.core.kriging.methods import METHODS, krige_by_method
from indikrig.core.samples import Samples


def read(path: str) -> Samples:
    table = np.genfromtxt(path, delimiter=",", names=True, case_sensitive="upper")
    return Samples(np.column_stack([table["X"], table["Y"]]), table["V"])


def main(sample_path: str, truth_path: str) -> None:
    samples, truth = decluster(read(sample_path)), read(truth_path)
    truth = truth.subset(np.arange(0, len(truth), 23))
    thresholds = choose_thresholds(samples)
    observed = truth.values <= thresholds[:, None]
    for method in METHODS:
        for linear in (False, True)[: 1 if method in METHODS[:2] else 2]:
            result = krige_by_method(samples, truth.coordinates, thresholds, method, linear=linear)
            made = result.corrections
            print(
                f"{method:12}{'LMC' if linear else '':4}",
                f"Brier {np.mean((result.cdf - observed) ** 2):.4f},",
                f"{made.shares.mean():.0%} corrected by {made.sums.sum() / made.counts.sum():.3f}",
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
