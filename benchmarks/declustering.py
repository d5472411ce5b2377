"""How near each declustering rule comes to the true mean of synthetic lognormal fields.

    python benchmarks/declustering.py

It prints the bias and the root mean square error, in percent of the true mean, for each design.
"""

from __future__ import annotations

import checkout  # noqa: F401
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from indikrig.core.distributions import cell_weights, choose_cell_size
from indikrig.jobs.inputs.voronoi import polygon_areas

SIDE = 200
FIELDS = 60


def make_field(rng: np.random.Generator) -> np.ndarray:
    smooth = gaussian_filter(rng.normal(size=(SIDE, SIDE)), rng.uniform(6, 16), mode="wrap")
    return np.exp(0.8 * (0.9 * smooth / smooth.std() + 0.3 * rng.normal(size=smooth.shape)))


def read(field: np.ndarray, points: np.ndarray) -> np.ndarray:
    return field[points[:, 0].astype(int), points[:, 1].astype(int)]


def make_samples(
    rng: np.random.Generator, field: np.ndarray, layout: str, infill: str
) -> np.ndarray:
    count = int(rng.integers(8, 16))
    spacing = SIDE / count
    jitter = {"grid": 0.1, "stratified": 0.5, "random": 0.0}[layout]
    nodes = np.indices((count, count)).reshape(2, -1).T + 0.5
    points = (nodes + rng.uniform(-jitter, jitter, nodes.shape)) * spacing
    if layout == "random":
        points = rng.uniform(0, SIDE, nodes.shape)
    if infill == "none":
        return points
    order = np.argsort(read(field, points) * (-1 if infill == "highs" else 1))
    centres = np.repeat(points[order[: len(points) // 8]], 6, axis=0)
    extra = centres + rng.uniform(-0.4, 0.4, centres.shape) * spacing
    return np.vstack([points, extra[((extra > 0) & (extra < SIDE)).all(axis=1)]])


def means(points: np.ndarray, values: np.ndarray) -> list[float]:
    def declustered(size: float, passes: int) -> float:
        return float(np.average(values, weights=cell_weights(points, size, passes)))

    lowest = min(declustered(size, 1) for size in np.linspace(SIDE / 50, SIDE / 2, 15))
    polygons = np.average(values, weights=polygon_areas(points, shapely.box(0, 0, SIDE, SIDE)))
    return [values.mean(), lowest, declustered(choose_cell_size(points), 3), polygons]


def main() -> None:
    rules = ("equal weights", "lowest mean", "automatic", "polygons")
    print(f"{'layout':12}{'infill':8}" + "".join(f"{rule:>16}" for rule in rules))
    for layout in ("grid", "stratified", "random"):
        for infill in ("none", "highs", "lows"):
            errors = []
            for seed in range(FIELDS):
                rng = np.random.default_rng(seed)
                field = make_field(rng)
                points = make_samples(rng, field, layout, infill)
                errors.append(
                    100 * (np.array(means(points, read(field, points))) / field.mean() - 1)
                )
            scores = zip(np.mean(errors, axis=0), np.sqrt(np.mean(np.square(errors), axis=0)))
            print(f"{layout:12}{infill:8}" + "".join(f"{b:+10.1f}{e:6.1f}" for b, e in scores))


if __name__ == "__main__":
    main()
