"""The smooth search against the nearest one, and the automatic fit on lines and dense data.

    python benchmarks/smooth_search.py [transect] [tracks] [surveys] [satellite]

The first two are synthetic. The others read the public data in ../shared/data, or in --data.
"""

import argparse
from pathlib import Path

import checkout  # noqa: F401
import numpy as np

from indikrig.core import Grid, Model, Neighbourhood, Samples, krige
from indikrig.core.methods.kriging import KrigingMethod
from indikrig.core.solver.covariances import covariance_matrix

NEAREST, SMOOTH, ALL = Neighbourhood(), Neighbourhood(smooth=True), Neighbourhood(0)


def mapped(samples, targets, search):
    """As the algorithm does it, with its own fit."""
    return KrigingMethod(neighbourhood=search).fit(samples).at(targets).mean()


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def transect(data):
    print("| Samples | Model | Search | Difference | Largest step | Of the variance |")
    random, line = np.random.default_rng(0), np.linspace([0, 10], [300, 280], 6000)
    for count in (1000, 3000):
        for text in ("0.2 nug + 0.8 sph(60, 30, azimuth=160)", "0.1 nug + 0.9 exp(100)"):
            model, points = Model.parse(text), random.uniform(0, 300, (count, 2))
            matrix = covariance_matrix(model, points, points) + model.nugget * np.eye(count)
            samples = Samples(points, np.linalg.cholesky(matrix) @ random.normal(size=count))
            exact = krige(samples, line, model, ALL)
            for name, search in (("nearest", NEAREST), ("smooth", SMOOTH)):
                found = krige(samples, line, model, search)
                difference = rms(found.estimate - exact.estimate) / samples.values.std()
                estimate, variance = (
                    np.abs(np.diff(ours)).max() / np.abs(np.diff(theirs)).max()
                    for ours, theirs in zip(vars(found).values(), vars(exact).values())
                )
                cells = f"{difference:.3f} | {estimate:.2f} | {variance:.2f}"
                print(f"| {count} | {text} | {name} | {cells} |", flush=True)


def tracks(data):
    def depth(points):
        basin = 12 * np.exp(-(points**2).sum(axis=1) / 15000)
        return basin + 3 * np.exp(-((points - [-60, 50]) ** 2).sum(axis=1) / 3000)

    print("| Angle | Waves | Noise | All rows, nearest | All rows, smooth | Every 20th, smooth |")
    cells = Grid.covering(-120, -120, 120, 120, 4).centres()
    for angle, wave, noise in ((0, 0, 0.05), (35, 0, 0.05), (70, 8, 0.05), (15, 3, 0.3)):
        along, across = np.meshgrid(np.arange(-200, 201), np.arange(-200, 201, 40))
        places = (along + 1j * (across + wave * np.sin(along / 20))).ravel()
        places *= np.exp(1j * np.radians(angle))
        points = np.column_stack([places.real, places.imag])
        values = depth(points) + np.random.default_rng(1).normal(0, noise, len(points))
        errors = []
        for step, search in ((1, NEAREST), (1, SMOOTH), (20, SMOOTH)):
            samples = Samples(points[::step], values[::step])
            errors.append(rms(mapped(samples, cells, search) - depth(cells)))
        print(f"| {angle} | {wave} | {noise} |", *(f"{each:.3f} |" for each in errors), flush=True)


def surveys(data):
    ratios = {}
    for path in sorted(set((data / "surveys").glob("*.csv")) - {data / "surveys" / "SOURCES.csv"}):
        table = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=range(4))
        errors = np.zeros((2, len(table)))
        for fold in np.unique(table[:, 3]):
            hidden = table[:, 3] == fold
            places, place = np.unique(table[~hidden, :2], axis=0, return_inverse=True)
            means = np.bincount(place.ravel(), table[~hidden, 2]) / np.bincount(place.ravel())
            samples = Samples(places, means)
            for row, search in enumerate((NEAREST, SMOOTH)):
                estimate = mapped(samples, table[hidden, :2], search)
                errors[row, hidden] = estimate - table[hidden, 2]
        ratios[path.stem] = rms(errors[1]) / rms(errors[0])
    values = np.array(list(ratios.values()))
    print(
        f"RMSE, smooth over nearest, on {len(values)} surveys: geometric mean "
        f"{np.exp(np.log(values).mean()):.3f}, from {values.min():.3f} to {values.max():.3f}, "
        f"lower in {(values < 1).sum()}"
    )


def satellite(data):
    print("| Rows left out | RMSE, nearest | RMSE, smooth |")
    table = np.genfromtxt(data / "satellite_temperatures.csv.gz", delimiter=",", skip_header=1)
    points, values, hidden = table[:, :2] * [91, 111], table[:, 2], table[:, 3] == 1  # in km
    for run in range(6):
        dropped = ~hidden & (np.random.default_rng(run).random(len(table)) < 0.001 * (run > 0))
        samples = Samples(points[~hidden & ~dropped], values[~hidden & ~dropped])
        nearest, smooth = (
            rms(mapped(samples, points[hidden], each) - values[hidden])
            for each in (NEAREST, SMOOTH)
        )
        print(f"| {dropped.sum()} | {nearest:.3f} | {smooth:.3f} |", flush=True)


if __name__ == "__main__":
    known = {each.__name__: each for each in (transect, tracks, surveys, satellite)}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=", ".join(known))
    parser.add_argument(
        "--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data"
    )
    options = parser.parse_args()
    for name in options.parts or known:
        known[name](options.data)
        print()
