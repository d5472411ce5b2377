"""How often the bi-Gaussian check rejects, on synthetic fields of known kinds.

    python benchmarks/bigaussian_check.py [--fields 200] [--samples 300] [--only WORD]

Each field is sampled in a square of side 100, and gets its own fitted model, five thresholds and
200 bootstrap fields, as in the algorithm.
"""

import argparse

import checkout  # noqa: F401
import numpy as np

from indikrig.core.bigaussian.bootstrap import SpatialBootstrap
from indikrig.core.bigaussian.check import check_bigaussian
from indikrig.core.distributions import rank_scores
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.variograms import fit_model

SHARES = [0.1, 0.25, 0.5, 0.75, 0.9]


def gaussian(random, points, text):
    covariances = Model.parse(text).covariance_between(points, points)
    factor = np.linalg.cholesky(covariances + 1e-9 * np.eye(len(points)))
    return factor @ random.standard_normal(len(points))


def scattered(values):
    def survey(random, count):
        points = random.uniform(0, 100, (count, 2))
        return points, values(lambda text: gaussian(random, points, text))

    return survey


def infilled(random, count):
    """Half of the samples lie around the highest of the other half."""
    first = random.uniform(0, 100, (count // 2, 2))
    around = first[:, None] + random.normal(0, 2.5, (len(first), 5, 2))
    points = np.vstack([first, around.reshape(-1, 2)])
    values = gaussian(random, points, "0.1 nug + 0.9 sph(30)")
    highest = np.argsort(values[: len(first)])[-(count // 10) :]
    rows = np.r_[: len(first), (len(first) + 5 * highest[:, None] + np.arange(5)).ravel()]
    return points[rows], values[rows]


def lows_apart(draw, lows, rest):
    """The lowest 30% follow one field, and the rest another."""
    first = draw(lows)
    return np.where(first < -0.524, first, np.exp(draw(rest)))


def orthogonal(draw):
    lows, highs = draw("0.02 nug + 0.98 sph(60, 15)"), draw("0.02 nug + 0.98 sph(15, 60)")
    return np.where(lows < -0.524, lows, np.exp(highs))


CASES = {
    "Gaussian, 0.1 nug + 0.9 sph(30)": scattered(lambda draw: draw("0.1 nug + 0.9 sph(30)")),
    "Gaussian, exp(60, 15, azimuth=30)": scattered(lambda draw: draw("exp(60, 15, azimuth=30)")),
    "Gaussian, 0.01 nug + 0.99 gau(25)": scattered(lambda draw: draw("0.01 nug + 0.99 gau(25)")),
    "Gaussian, 0.6 nug + 0.4 sph(15)": scattered(lambda draw: draw("0.6 nug + 0.4 sph(15)")),
    "Gaussian, 40% tied at zero": scattered(lambda draw: np.maximum(draw("sph(30)") + 0.25, 0)),
    "Gaussian, infill around highs": infilled,
    "Lows in a network, abs of gau(30)": scattered(lambda draw: np.abs(draw("gau(30)"))),
    "Lows in a network, abs of sph(50)": scattered(lambda draw: np.abs(draw("sph(50)"))),
    "Lows in bodies, sph(50) in sph(10)": scattered(lambda d: lows_apart(d, "sph(50)", "sph(10)")),
    "Lows in bands, sph(150, 12) in sph(12)": scattered(
        lambda draw: lows_apart(draw, "sph(150, 12, azimuth=123)", "sph(12)")
    ),
    "Lows across highs, sph(60, 15)": scattered(orthogonal),
}


def p_value(survey, count, seed):
    samples = Samples(*survey(np.random.default_rng([seed, 1]), count))
    model = fit_model(samples.with_values(rank_scores(samples.values)), sill=1.0)
    bootstrap = SpatialBootstrap(samples, model, 200, seed)
    return check_bigaussian(bootstrap, np.quantile(samples.values, SHARES)).p_value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fields", type=int, default=200)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--only", default="")
    options = parser.parse_args()
    print("| Field | Rejected at 5% | Median P |\n|---|---|---|")
    for name, survey in CASES.items():
        if options.only in name:
            found = np.array([p_value(survey, options.samples, s) for s in range(options.fields)])
            print(f"| {name} | {np.mean(found <= 0.05):.1%} | {np.median(found):.3f} |", flush=True)


if __name__ == "__main__":
    main()
