"""Plans for a survey, through QGIS."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException, QgsVectorLayer

from support.inputs import SOUTH, WEST, box, ring, transformed, wkt_layer
from support.layers import point_layer, read_columns, read_coordinates

CORNER = np.array([WEST, SOUTH])
FIELD = box(0, 0, 1000, 600) + CORNER
WITH_POND = f"POLYGON({ring(FIELD)}, {ring(box(300, 200, 600, 400) + CORNER)})"


def area(shape=WITH_POND, **options):
    return wkt_layer("Polygon", [shape], **options)


def plan(run, **parameters):
    out = run("samplingdesign", **{"AREA": area(), "SEED": 1, "OUTPUT": "memory:", **parameters})
    return read_coordinates(out.layer()), read_columns(out.layer()), out


def nearest(points, others=None):
    distances = np.linalg.norm(points[:, None] - (points if others is None else others), axis=-1)
    return np.sort(distances, axis=1)[:, int(others is None)]


@pytest.mark.parametrize("method", range(3))
def test_each_method_places_the_count_inside_and_repeats(run, method):
    points, found, out = plan(run, COUNT=43, METHOD=method)
    shape = QgsGeometry.fromWkt(WITH_POND)
    assert len(set(found["name"])) == 43 and not out.warnings
    assert all(shape.contains(QgsPointXY(*point)) for point in points)
    np.testing.assert_array_equal(points, plan(run, COUNT=43, METHOD=method)[0])
    assert nearest(points).mean() > 0.6 * np.sqrt(shape.area() / 43)  # at random it is 0.53


def test_one_sample_in_ten_is_close_to_another(run):
    points, found, _ = plan(run, COUNT=54)
    paired = np.array(found["kind"]) == "pair"
    assert paired.sum() == 5
    assert nearest(points)[paired].max() < 26 and nearest(points[~paired]).min() > 70


def test_coordinates_are_ready_for_a_gps(run, tmp_path):
    files = {"OUTPUT_GPX": tmp_path / "plan.gpx", "OUTPUT_HTML": tmp_path / "plan.html"}
    points, found, _ = plan(run, COUNT=12, **files)
    degrees = transformed(points, "EPSG:4326")
    np.testing.assert_allclose(
        np.transpose([found["longitude"], found["latitude"]]), degrees, 0, 1e-7
    )
    waypoints = QgsVectorLayer(f"{files['OUTPUT_GPX']}|layername=waypoints", "", "ogr")
    np.testing.assert_allclose(read_coordinates(waypoints), degrees, 0, 1e-7)
    assert read_columns(waypoints)["name"] == found["name"] == [f"S{n:02}" for n in range(1, 13)]
    assert f"{degrees[0, 1]:.5f}"[:-1] in files["OUTPUT_HTML"].read_text()


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_spacing_is_in_metres_on_the_ground(run, crs):
    layer = area(f"POLYGON({ring(transformed(FIELD, crs))})", crs=crs)
    points, _, _ = plan(run, AREA=layer, SPACING=100, METHOD=1)
    assert nearest(transformed(points, "EPSG:32631", crs)) == pytest.approx([100] * 60, rel=1e-3)


@pytest.mark.parametrize("method", range(3))
def test_new_samples_fill_the_gap_beside_existing_ones(run, method):
    taken = (np.argwhere(np.ones((10, 12))) + 0.5) * 50 + CORNER
    existing = point_layer(transformed(taken, "EPSG:4326"), "EPSG:4326")
    points, _, _ = plan(run, COUNT=15, METHOD=method, EXISTING=existing)
    assert len(points) == 15 and (points[:, 0] < WEST + 500).sum() <= (3 if method == 2 else 0)


def test_far_parts_and_thin_strips_are_sampled(run):
    strips = [f"POLYGON({ring(box(0, y, 5000, y + 0.5))})" for y in (0, 90_000)]
    points, found, out = plan(run, AREA=wkt_layer("Polygon", strips, crs=""), COUNT=20)
    assert len(points) == 20 and 8 <= (points[:, 1] < 1).sum() <= 12
    assert "latitude" not in found and "no CRS" in out.warnings


def test_wrong_input_is_named(run, tmp_path):
    for parameters, message in [
        ({"SPACING": 0.01}, "5,400,000,000 new samples"),
        ({"SPACING": 0}, "above zero"),
        ({"AREA": area(crs=""), "OUTPUT_GPX": tmp_path / "a.gpx"}, "which a GPS needs"),
        ({"AREA": area(crs="EPSG:4326")}, "labelled as longitude"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            plan(run, **parameters)
    points, _, out = plan(run, COUNT=1, SPACING=5)
    assert len(points) == 1 and "spacing is not used" in out.warnings
