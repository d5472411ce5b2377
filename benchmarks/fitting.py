"""The automatic variogram fits against gstat's, on synthetic surveys with a known truth.

    python benchmarks/fitting.py [--first-seed 100] [--seeds 3]

Each seed gives 40 surveys and takes about a minute. Seeds below 100 served to develop the fit.
Both sides krige 1,000 unsampled places from 24 neighbours. Needs R with gstat.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import checkout  # noqa: F401
import numpy as np
from fitting_cases import FAMILIES, SIZES, TEST_POINTS, make_cases

from indikrig.core.kriging import krige, krige_indicators
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.variograms import fit_indicator_model, fit_model

HERE = Path(__file__).resolve().parent
Z90 = 1.6449


def thresholds_of(case):
    return np.unique(np.quantile(case.values, [0.25, 0.5, 0.9]))


def run_gstat(problems):
    """Estimates and variances (problem, target, 2) for each (case, values)."""
    tables = {
        "samples.csv": [np.column_stack([case.coordinates, z]) for case, z in problems],
        "targets.csv": [np.column_stack([c.test_coordinates, c.test_values]) for c, _ in problems],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, parts in tables.items():
            rows = np.vstack([np.insert(part, 0, k, axis=1) for k, part in enumerate(parts)])
            np.savetxt(Path(folder, name), rows, "%.12g", ",", header="case,x,y,z", comments="")
        subprocess.run(["Rscript", HERE / "fitting.R", folder], check=True, capture_output=True)
        return np.loadtxt(Path(folder, "gstat.csv"), delimiter=",").reshape(-1, TEST_POINTS, 2)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def score(case):
    samples, targets = Samples(case.coordinates, case.values), case.test_coordinates
    model, seconds = timed(fit_model, samples)
    kriged = krige(samples, targets, model, Neighbourhood())
    thresholds = thresholds_of(case)
    indicator_model, indicator_seconds = timed(fit_indicator_model, samples, thresholds)
    cdf = krige_indicators(samples, targets, indicator_model, Neighbourhood()).cdf
    errors = kriged.estimate - case.test_values
    return {
        "rmse": np.sqrt(np.mean(errors**2)),
        "coverage": np.mean(errors**2 <= Z90**2 * kriged.variance),
        "brier": np.mean((cdf - (case.test_values <= thresholds[:, None])) ** 2),
        "seconds": seconds,
        "indicator seconds": indicator_seconds,
        "found anisotropy": len(model.continuous[0].ranges) > 1,
    }


def score_gstat(case, kriged, cdf):
    errors = kriged[:, 0] - case.test_values
    cdf = cdf.clip(0, 1)
    cdf = (np.maximum.accumulate(cdf) + np.minimum.accumulate(cdf[::-1])[::-1]) / 2
    return {
        "gstat rmse": np.sqrt(np.mean(errors**2)),
        "gstat coverage": np.mean(errors**2 <= Z90**2 * kriged[:, 1]),
        "gstat brier": np.mean((cdf - (case.test_values <= thresholds_of(case)[:, None])) ** 2),
    }


def print_row(name, rows):
    def column(key):
        return np.array([row[key] for row in rows])

    # Medians, so that the few cases in which gstat's model is unstable do not flatter ours.
    rmse, brier = (column(key) / column("gstat " + key) for key in ("rmse", "brier"))
    print(
        f"| {name} | {np.nanmedian(rmse):.3f} | {np.nanmedian(brier):.3f} "
        f"| {column('coverage').mean():.1%} | {column('gstat coverage').mean():.1%} "
        f"| {column('seconds').mean():.2f} | {column('indicator seconds').mean():.2f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    cases = make_cases(range(options.first_seed, options.first_seed + options.seeds))
    kriged = run_gstat([(case, case.values) for case in cases])
    cdfs = iter(run_gstat([(c, c.values <= limit) for c in cases for limit in thresholds_of(c)]))
    score(cases[0])  # compiles the kernels
    rows = []
    for case, theirs in zip(cases, kriged):
        cdf = np.array([next(cdfs)[:, 0] for _ in thresholds_of(case)])
        rows.append({"case": case, **score(case), **score_gstat(case, theirs, cdf)})

    print("| Surveys | RMSE ratio | Brier ratio | Coverage | gstat's | Fit, s | Indicators, s |")
    print("|---" * 7 + "|")
    print_row(f"all {len(rows)}", rows)
    for family in FAMILIES:
        print_row(family, [row for row in rows if row["case"].family == family])
    for size in SIZES:
        print_row(f"{size} points", [row for row in rows if len(row["case"].values) == size])
    for key in ("rmse", "brier"):
        ratios = np.array([row[key] / row["gstat " + key] for row in rows])
        print(
            f"{key}: lower than gstat's in {np.sum(ratios < 1)}, over 5% lower in "
            f"{np.sum(ratios < 0.95)}, over 5% higher in {np.sum(ratios > 1.05)}, worst ratio "
            f"{np.nanmax(ratios):.2f}; gstat gave no result in {np.isnan(ratios).sum()}"
        )
    for truth in (True, False):
        found = [row["found anisotropy"] for row in rows if row["case"].anisotropic == truth]
        kind = "anisotropic" if truth else "isotropic"
        print(f"anisotropy found in {sum(found)} of {len(found)} {kind} fields")


if __name__ == "__main__":
    main()
