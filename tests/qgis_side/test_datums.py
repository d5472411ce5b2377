"""Datum transformations that are chosen in the project."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsRectangle,
    QgsVectorLayer,
)

from support.layers import point_layer, read_columns, read_raster

ED50, WGS84 = "EPSG:23031", "EPSG:32631"  # both UTM zone 31
# No real transformation moves a point by kilometres, so the worker cannot meet this by chance.
SHIFT = np.array([3000.0, -2000.0])
OPERATION = "+proj=affine +xoff=3000 +yoff=-2000"
PLACES = np.array([500_000, 5_600_000]) + np.random.default_rng(0).uniform(0, 1000, (20, 2))
VALUES = np.arange(20.0)
KRIGING = {"FIELD": "z", "MODEL": "1 sph(500)"}


def square_kilometre():
    layer, square = QgsVectorLayer(f"Polygon?crs={ED50}", "square", "memory"), QgsFeature()
    square.setGeometry(QgsGeometry.fromRect(QgsRectangle(500_000, 5_600_000, 501_000, 5_601_000)))
    layer.dataProvider().addFeatures([square])
    return layer


@pytest.fixture
def choose(project):
    def choose(source=ED50, target=WGS84, operation=OPERATION):
        context = QgsCoordinateTransformContext()
        pair = QgsCoordinateReferenceSystem(source), QgsCoordinateReferenceSystem(target)
        assert context.addCoordinateOperation(*pair, operation)
        project.setTransformContext(context)

    return choose


@pytest.mark.parametrize(
    "samples, targets, output",
    [
        ((PLACES, ED50), (PLACES + SHIFT, WGS84), None),
        ((PLACES + SHIFT, WGS84), (PLACES, ED50), None),
        ((PLACES, ED50), (PLACES + SHIFT, WGS84), WGS84),
        ((PLACES, ED50), (PLACES, ""), WGS84),
    ],
)
def test_targets_meet_their_samples_by_the_chosen_operation(run, choose, samples, targets, output):
    choose()
    layers = {"INPUT": point_layer(*samples, z=VALUES), "TARGETS": point_layer(*targets)}
    layers["TARGETS"].setCrs(QgsCoordinateReferenceSystem(targets[1]))  # also to none
    out = run("kriging", **layers, **KRIGING, TARGET_CRS=output, OUTPUT_POINTS="memory:")
    result = out.layer("OUTPUT_POINTS")
    assert read_columns(result)["estimate"] == pytest.approx(VALUES, abs=1e-4)
    assert result.crs().authid() == targets[1]
    assert "by the project's datum transformation" in out.log and "datum" not in out.warnings


def test_a_map_and_its_mask_lie_where_the_project_draws_them(run, choose, tmp_path):
    choose()
    common = {"INPUT": point_layer(PLACES, ED50, z=VALUES), **KRIGING, "MASK": square_kilometre()}
    run("kriging", **common, CELL_SIZE=100, OUTPUT=tmp_path / "own.tif")
    run("kriging", **common, CELL_SIZE=100, TARGET_CRS=WGS84, OUTPUT=tmp_path / "moved.tif")
    own, moved = read_raster(tmp_path / "own.tif"), read_raster(tmp_path / "moved.tif")
    assert np.subtract(moved.transform, own.transform)[[0, 3]] == pytest.approx(SHIFT)
    assert moved.values == pytest.approx(own.values, abs=1e-4)


def test_zones_meet_a_raster_by_the_chosen_operation(run, choose, tmp_path):
    choose()
    stack, area = tmp_path / "stack.tif", "503000,504000,5598000,5599000"
    grid = {"EXTENT": area, "CELL_SIZE": 100, "TARGET_CRS": WGS84}
    run("gaussiansimulation", MODEL="1 sph(500)", **grid, REALIZATIONS=10, OUTPUT=stack)
    out = run("zonalrisk", INPUT=stack, ZONES=square_kilometre(), CUTOFF=0, OUTPUT="memory:")
    assert read_columns(out.layer())["covered"] == pytest.approx([1])


def test_a_raster_that_needs_the_chosen_operation_is_warned_of(run, choose, tmp_path):
    raster = tmp_path / "drift.tif"
    area = "499000,502000,5599000,5602000"
    samples = point_layer(PLACES, WGS84, z=PLACES[:, 0])
    run("kriging", INPUT=samples, **KRIGING, EXTENT=area, CELL_SIZE=100, OUTPUT=raster)
    common = {"INPUT": point_layer(PLACES, ED50, z=VALUES), "FIELD": "z", "CELL_SIZE": 100}
    common.update(SECONDARY=[str(raster)], OUTPUT=tmp_path / "merged.tif")
    assert "datum" not in run("supersecondary", **common).log
    choose()
    assert "cannot be applied to the raster “drift”" in run("supersecondary", **common).warnings


@pytest.mark.parametrize("output", [None, "EPSG:4326"])
def test_results_that_need_the_chosen_operation_are_warned_of(run, choose, tmp_path, output):
    choose("EPSG:4230", "EPSG:4326", "+proj=affine +xoff=0.01")
    samples = point_layer([3, 50] + (PLACES - PLACES[0]) * 1e-5, "EPSG:4230", z=VALUES)
    out = run("kriging", INPUT=samples, **KRIGING, TARGET_CRS=output, OUTPUT=tmp_path / "a.tif")
    assert "from EPSG:4230 to EPSG:4326 cannot be applied to the results" in out.warnings
