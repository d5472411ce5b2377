"""Zones and barriers, through every algorithm that takes them."""

import json

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer

from support.layers import point_layer, read_columns, read_raster

GRID = {"EXTENT": "0,100,0,100 [EPSG:32631]", "CELL_SIZE": 4}
OUT = "TEMPORARY_OUTPUT"
WEST, EAST = np.s_[..., :12], np.s_[..., 12:]  # the boundary at x = 49 cuts through column 12
ORDINARY, UNIVERSAL, MULTI_GAUSSIAN, INVERSE_DISTANCE = 0, 2, 6, 17


def shapes(*texts, names=None, crs="EPSG:32631"):
    kind = texts[0].split("(")[0]
    layer = QgsVectorLayer(f"{kind}?crs={crs}&field=unit:string", "shapes", "memory")
    for text, name in zip(texts, names or [None] * len(texts)):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(text))
        feature.setAttributes([name])
        assert layer.dataProvider().addFeature(feature)
    return layer


def box(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return f"Polygon(({', '.join(f'{x} {y}' for x, y in corners)}))"


def site(count=120, step=100.0):
    """Values near 10 in the west, and higher by `step` in the east."""
    random = np.random.default_rng(3)
    points = random.uniform(0, 100, (count, 2))
    values = (
        10 + np.sin(points[:, 0] / 9) + np.cos(points[:, 1] / 11) + random.normal(0, 0.2, count)
    )
    return points, values + step * (points[:, 0] > 49)


def samples(step=100.0):
    points, values = site(step=step)
    kinds = np.where(values > 50, np.where(values > 110, "c", "d"), np.where(values > 10, "a", "b"))
    return {"INPUT": point_layer(points, z=values, kind=kinds), "FIELD": "z"}


def zones():
    layer = shapes(
        box(0, 0, 49, 50), box(0, 50, 49, 100), box(49, 0, 100, 100), names=["clay", "clay", "fill"]
    )
    return {"ZONES": layer, "ZONE_FIELD": "unit"}


def wall():
    return {"BARRIERS": shapes("LineString(49 -500, 49 600)")}


SIMULATED = {"REALIZATIONS": 4}
EITHER = [
    ("kriging", {}, "OUTPUT"),
    ("kriging", {"METHOD": UNIVERSAL, "SEARCH": 1}, "OUTPUT"),
    ("indicatorkriging", {"OUTPUT_MEAN": OUT, "THRESHOLDS": "9 10 13 107 110"}, "OUTPUT_MEAN"),
    ("gaussiansimulation", SIMULATED, "OUTPUT"),
    (
        "automaticmap",
        {**SIMULATED, "OUTPUT_REALIZATIONS": OUT, "OUTPUT_DISTRIBUTION": OUT},
        "OUTPUT",
    ),
]
ZONES_ONLY = [
    ("inversedistance", {}, "OUTPUT"),
    ("multigaussiankriging", {"OUTPUT_MEAN": OUT}, "OUTPUT_MEAN"),
    ("gaussiansimulation", {**SIMULATED, "TRANSFORM": 1}, "OUTPUT"),
    ("indicatorsimulation", SIMULATED, "OUTPUT"),
]


@pytest.mark.parametrize(
    ("boundary", "name", "options", "output"),
    [(zones, *each) for each in EITHER + ZONES_ONLY]
    + [(wall, *each) for each in EITHER if "simulation" not in each[0]]
    + [(lambda: {**zones(), "BARRIERS": shapes("LineString(20 20, 30 80)")}, *EITHER[1])],
)
def test_nothing_crosses(run, tmp_path, boundary, name, options, output):
    report = {"OUTPUT_HTML": tmp_path / "report.html"} if name == "kriging" else {}
    result = run(name, **samples(), **boundary(), **GRID, **options, **report, OUTPUT=OUT)
    values = read_raster(result[output]).values
    assert np.abs(values[WEST] - 10).max() < 6
    assert np.abs(values[EAST] - 110).max() < 6
    if "OUTPUT_REALIZATIONS" in options:
        drawn = read_raster(result["OUTPUT_REALIZATIONS"]).values
        assert np.quantile(np.abs(drawn - values), 0.9) < 6
        assert drawn.std(axis=0).mean() > 0.05


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gaussiansimulation", {}),
        ("indicatorsimulation", {"METHOD": 4}),
        *(("indicatorsimulation", {"SEARCH": search}) for search in (0, 1)),
    ],
)
def test_realizations_keep_the_step_at_a_wall(run, name, options):
    result = run(name, **samples(), **wall(), **GRID, **options, REALIZATIONS=16, OUTPUT=OUT)
    high = read_raster(result["OUTPUT"]).values > 60
    # One histogram serves both sides, so a few cells draw a value of the other.
    assert high[..., 12].mean() - high[..., 11].mean() > 0.6


@pytest.mark.parametrize("boundary", [zones, wall])
def test_classes_stay_on_their_side(run, boundary):
    given = {**samples(), **boundary(), **GRID, "FIELD": "kind", "CATEGORICAL": True, "OUTPUT": OUT}
    shares = read_raster(run("indicatorkriging", **given)["OUTPUT"]).values
    assert shares[:2][WEST].sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert shares[2:][EAST].sum(axis=0) == pytest.approx(1, abs=1e-5)
    drawn = read_raster(run("indicatorsimulation", **given, **SIMULATED)["OUTPUT"]).values
    assert (drawn[WEST] <= 2).mean() > (0.999 if boundary is zones else 0.85)


def test_a_stored_distribution_resolves_every_zone(run):
    made = run("indicatorkriging", **samples(), **zones(), **GRID, OUTPUT=OUT, OUTPUT_MEAN=OUT)
    read = run("riskmaps", INPUT=made["OUTPUT"], OUTPUT_MEAN=OUT, CUTOFF=60)
    direct, stored = (read_raster(each["OUTPUT_MEAN"]).values for each in (made, read))
    assert np.abs(stored - direct).mean() < 0.1


def test_the_log_names_small_and_empty_zones_and_outsiders(run, tmp_path):
    layer = shapes(
        *(box(0, 0, 49, 100), box(49, 0, 100, 30), box(49, 30, 100, 38), box(200, 0, 210, 10)),
        names=["large", "small", "tiny", "bare"],
    )
    given = {"ZONES": layer, "ZONE_FIELD": "unit", "OUTPUT_MODEL": tmp_path / "model.json"}
    result = run("kriging", **samples(), **given, **GRID, OUTPUT=OUT)
    assert "“large” has" in result.log and "fitted by itself" in result.log
    assert "“small” has only" in result.log and "“tiny” has only" in result.warnings
    assert "left empty: “bare”" in result.warnings
    assert "in no zone of “shapes”, and are left out: feature" in result.warnings
    assert "too few neighbours" not in result.warnings
    values = read_raster(result["OUTPUT"]).values[0]
    assert np.isnan(values[:15, 12:]).all() and np.abs(values[16:, 12:] - 110).max() < 6
    assert json.loads((tmp_path / "model.json").read_text())


def test_samples_inside_a_barrier_are_named(run):
    points, values = site()
    inside = np.flatnonzero((np.abs(points - 50) < 10).all(axis=1))
    result = run("kriging", **samples(), BARRIERS=shapes(box(40, 40, 60, 60)), **GRID, OUTPUT=OUT)
    assert len(inside) and all(f"feature {row + 1}" in result.warnings for row in inside)
    empty = np.isnan(read_raster(result["OUTPUT"]).values[0])
    assert empty[10:15, 10:15].all() and empty.sum() == 25
    with pytest.raises(QgsProcessingException, match="Polygons to lines"):
        run("kriging", **samples(), BARRIERS=shapes(box(-1, -1, 101, 101)), OUTPUT=OUT)


def test_a_gap_between_two_lines_is_pointed_out(run):
    lines = shapes("LineString(49 -50, 49 50)", "LineString(49 50.01, 49 150)")
    assert "snap them" in run("kriging", **samples(), BARRIERS=lines, **GRID, OUTPUT=OUT).warnings


@pytest.mark.parametrize(("boundary", "subject"), [(zones, "zones"), (wall, "barriers")])
def test_validation_says_whether_they_helped(run, boundary, subject):
    methods = [ORDINARY, MULTI_GAUSSIAN, INVERSE_DISTANCE]
    result = run("crossvalidation", **samples(), **boundary(), METHOD=methods, OUTPUT=OUT)
    assert f"The {subject} helped." in result.log
    assert result["RMSE"] < 0.6
    assert np.isfinite(read_columns(result.layer())["estimate"]).all()
    idle = run(
        "crossvalidation", **samples(0), **boundary(), METHOD=[ORDINARY], SCHEME=1, OUTPUT=OUT
    )
    assert f"The {subject} made" in idle.log


def test_cokriging_keeps_to_its_zones(run):
    points, values = site()
    other = point_layer(points, w=values + np.random.default_rng(0).normal(0, 0.3, len(values)))
    given = {"SECONDARY_INPUT": other, "SECONDARY_FIELDS": ["w"], "METHOD": 4}
    found = read_raster(
        run("cokriging", **samples(), **zones(), **GRID, **given, OUTPUT=OUT)["OUTPUT"]
    )
    assert found.values[WEST].max() < 16 and found.values[EAST].min() > 104


def test_boundaries_follow_samples_in_degrees(run):
    points, values = site()
    layer = point_layer(points / 1000 + (3, 45), "EPSG:4326", z=values)
    line = shapes("LineString(3.049 44, 3.049 46)", crs="EPSG:4326")
    result = run("kriging", INPUT=layer, FIELD="z", BARRIERS=line, OUTPUT=OUT)
    found = read_raster(result["OUTPUT"]).values
    found = found[np.isfinite(found)]
    assert ((np.abs(found - 10) < 6) | (np.abs(found - 110) < 6)).all()
