"""The string corrections on real drillholes, compared as in Babak's (2008) table 3.3.

    python benchmarks/jackknife.py babbitt_vertical_holes.csv

The table needs the columns x, y, z and cu of vertical holes. Each hole in turn is predicted from
the others, in normal scores, with one model fitted to them all. The first search is the thesis's.
"""

import argparse
import csv

import checkout  # noqa: F401
import numpy as np

from indikrig.core import (
    Kriging,
    Model,
    Neighbourhood,
    Samples,
    decluster,
    fit_model,
    normal_scores,
)
from indikrig.core.strings import CORRECTIONS, Strings

RESAMPLINGS = 2000


def read_holes(path):
    with open(path, encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    table = np.array([[float(row[name]) for name in ("x", "y", "z", "cu")] for row in rows])
    # Holes wedged from one collar repeat its samples. They count as one hole.
    places, which = np.unique(table[:, :3], axis=0, return_inverse=True)
    grades = np.bincount(which.ravel(), table[:, 3]) / np.bincount(which.ravel())
    samples = decluster(Samples(places, grades))
    holes = np.unique(places[:, 0] + 1j * places[:, 1], return_inverse=True)[1]
    return samples.with_values(normal_scores(samples)), holes


def jackknife_errors(samples, holes, model, search, strings):
    errors = np.empty(len(samples))
    for hole in range(holes.max() + 1):
        kept = holes != hole
        kriging = Kriging(samples.subset(kept), model, search, strings=strings.subset(kept))
        errors[~kept] = kriging.at(samples.coordinates[~kept]).estimate - samples.values[~kept]
    return errors


def gain(errors, plain):
    return 100 * (1 - (errors**2).sum() / (plain**2).sum()) if len(plain) else np.nan


def gain_interval(errors, plain, holes):
    """The middle 90% of the gains when whole holes are drawn again."""
    own, base = np.bincount(holes, errors**2), np.bincount(holes, plain**2)
    drawn = np.random.default_rng(0).integers(len(own), size=(RESAMPLINGS, len(own)))
    return np.percentile(100 * (1 - own[drawn].sum(axis=1) / base[drawn].sum(axis=1)), [5, 95])


def print_row(correction, errors, plain, holes):
    low, high = gain_interval(errors, plain, np.unique(holes, return_inverse=True)[1])
    cells = [correction, f"{gain(errors, plain):.1f}%", f"{low:.1f} to {high:.1f}"]
    for cutoff in (0.1, 0.2):
        far = np.abs(np.abs(errors) - np.abs(plain)) > cutoff
        cells += [f"{far.mean():.0%}", f"{gain(errors[far], plain[far]):.1f}%"]
    print("|", " | ".join(cells), "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table")
    parser.add_argument("--model", type=Model.parse, help="of the normal scores; else it is fitted")
    arguments = parser.parse_args()
    samples, holes = read_holes(arguments.table)
    model = arguments.model or fit_model(samples, sill=1.0)
    print(f"{len(samples)} samples in {holes.max() + 1} holes. Model: {model.text(3)}")
    reach = max(structure.ranges[0] for structure in model.continuous)
    for search in (Neighbourhood(20, min_count=10, radius=reach), Neighbourhood(20)):
        errors = {
            correction: jackknife_errors(samples, holes, model, search, Strings(correction, holes))
            for correction in CORRECTIONS
        }
        predicted = np.isfinite(errors["none"])
        plain = errors.pop("none")[predicted]
        print(f"\n{search}: {predicted.sum()} predicted, with an MSE of {np.mean(plain**2):.3f}")
        print("| Correction | Gain | 90% interval | Δ > 0.1 | Gain there | Δ > 0.2 | Gain there |")
        for correction, own in errors.items():
            # Two samples from each hole seldom make the fewest neighbours.
            if np.isfinite(own[predicted]).all():
                print_row(correction, own[predicted], plain, holes[predicted])


if __name__ == "__main__":
    main()
