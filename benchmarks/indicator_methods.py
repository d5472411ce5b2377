"""The Brier score of each indicator method on Walker Lake, against the exhaustive truth.

python benchmarks/indicator_methods.py walker.csv walker_exhaustive.csv
"""

import sys

import checkout  # noqa: F401
import numpy as np

from indikrig.core.distributions import choose_thresholds, decluster
from indikrig.core.kriging import krige_indicators
from indikrig.core.kriging.fitting import fit_joint_indicator_model, fit_linear_models
from indikrig.core.models.joint_indicator import SCHEMES
from indikrig.core.samples import Samples
from indikrig.core.variograms import fit_indicator_model


def read(path: str) -> Samples:
    table = np.genfromtxt(path, delimiter=",", names=True, case_sensitive="upper")
    return Samples(np.column_stack([table["X"], table["Y"]]), table["V"])


def main(sample_path: str, truth_path: str) -> None:
    samples, truth = decluster(read(sample_path)), read(truth_path)
    truth = truth.subset(np.arange(0, len(truth), 23))
    thresholds = choose_thresholds(samples)
    observed = truth.values <= thresholds[:, None]
    models = {
        "direct": fit_indicator_model(samples, thresholds),
        "median": fit_indicator_model(samples, thresholds, median=True),
    }
    for scheme in SCHEMES:
        models[scheme] = fit_joint_indicator_model(samples, thresholds, scheme)
        models[f"{scheme}, LMC"] = fit_linear_models(samples, models["direct"], scheme)
    for name, model in models.items():
        result = krige_indicators(samples, truth.coordinates, model)
        made = result.corrections
        print(
            f"{name:18} Brier {np.mean((result.cdf - observed) ** 2):.4f},",
            f"{made.shares.mean():.0%} corrected by {made.sums.sum() / made.counts.sum():.3f}",
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
