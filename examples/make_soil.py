"""Write the synthetic soil.csv and parcels.geojson. Needs NumPy only."""

import json
from pathlib import Path

import numpy as np

WIDTH, HEIGHT = 3000.0, 2200.0
EAST, NORTH = 500_000.0, 5_600_000.0


def distance_to_stream(points: np.ndarray) -> np.ndarray:
    x = np.linspace(-500, WIDTH + 500, 800)
    y = 450 + 0.42 * x + 210 * np.sin(x / 380)
    return np.hypot(points[:, :1] - x, points[:, 1:] - y).min(axis=1)


def gaussian_field(points: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """0.1 nug + 0.9 sph(1100, 550, azimuth=65)."""
    turn = np.radians(65)
    axes = np.array([[np.sin(turn), np.cos(turn)], [-np.cos(turn), np.sin(turn)]])
    scaled = points @ axes.T / [1100, 550]
    h = np.minimum(np.linalg.norm(scaled[:, None] - scaled, axis=-1), 1)
    covariance = 0.9 * (1 - 1.5 * h + 0.5 * h**3) + 0.1 * np.eye(len(points))
    return np.linalg.cholesky(covariance) @ random.standard_normal(len(points))


def write_samples() -> None:
    random = np.random.default_rng(7)
    lattice = np.mgrid[0:15, 0:10].reshape(2, -1).T
    survey = (lattice + random.uniform(0.1, 0.9, lattice.shape)) * [WIDTH / 15, HEIGHT / 10]
    # Follow-up samples cluster near the stream, where the values are high.
    visited = survey[random.choice(np.flatnonzero(distance_to_stream(survey) < 220), 50)]
    follow_up = np.clip(visited + random.normal(0, 60, visited.shape), 5, [WIDTH - 5, HEIGHT - 5])
    points = np.vstack([survey, follow_up]).round(1)

    distance = distance_to_stream(points)
    shared, own = gaussian_field(points, random), gaussian_field(points, random)
    lead = np.exp(4.3 + 1.5 * np.exp(-distance / 350) + 0.5 * shared)
    arsenic = np.exp(2.0 + 0.8 * np.exp(-distance / 350) + 0.3 * shared + 0.25 * own)
    np.savetxt(
        Path(__file__).with_name("soil.csv"),
        np.column_stack([points + [EAST, NORTH], lead, arsenic, distance]),
        fmt=["%.1f", "%.1f", "%.1f", "%.2f", "%.1f"],
        delimiter=",",
        header="x,y,lead,arsenic,distance",
        comments="",
    )


def write_parcels() -> None:
    """Eight by six fields, whose inner corners are moved at random."""
    corners = np.stack(np.meshgrid(np.linspace(0, WIDTH, 9), np.linspace(HEIGHT, 0, 7)), -1)
    shifts = np.random.default_rng(3).uniform(-80, 80, corners.shape)
    shifts[:, [0, -1], 0] = shifts[[0, -1], :, 1] = 0
    corners = (corners + shifts + [EAST, NORTH]).round()
    features = []
    for row, column in np.ndindex(6, 8):
        ring = corners[row + np.array([0, 1, 1, 0, 0]), column + np.array([0, 0, 1, 1, 0])]
        geometry = {"type": "Polygon", "coordinates": [ring.tolist()]}
        name = {"name": f"{'ABCDEF'[row]}{column + 1}"}
        features.append({"type": "Feature", "properties": name, "geometry": geometry})
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    Path(__file__).with_name("parcels.geojson").write_text(json.dumps(collection) + "\n")


if __name__ == "__main__":
    write_samples()
    write_parcels()
