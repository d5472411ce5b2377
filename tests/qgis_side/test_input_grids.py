"""Masks, extents, templates and targets as users bring them."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
)

from support.inputs import (
    EAST,
    NORTH,
    SOUTH,
    UTM,
    WEST,
    box,
    ring,
    transformed,
    wkt_layer,
    write_raster,
)
from support.layers import point_layer, read_columns, read_raster
from support.small_job import clean, krige, maps


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_a_mask_is_repaired_and_honoured(crs):
    def at(corners):
        return ring(transformed(np.add(corners, (WEST, SOUTH)), crs))

    overlapping = f"({at(box(0, 0, 1000, 1000))}, {at(box(200, 200, 400, 400))}), "
    overlapping += f"({at(box(800, 0, 1200, 500))})"
    bow_tie = at([(2000, 0), (3000, 2000), (3000, 0), (2000, 2000)])
    shapes = [f"MultiPolygon({overlapping})", f"MultiPolygon(({bow_tie}))", None]
    outputs = krige(MASK=wkt_layer("MultiPolygon", shapes, crs))

    x, y = np.meshgrid(np.arange(50, 3000, 100), np.arange(2150, 0, -100))
    inside = (x < 1000) & (y < 1000) & ~((abs(x - 300) < 100) & (abs(y - 300) < 100))
    inside |= (abs(x - 1000) < 200) & (y < 500)
    inside |= (x > 2000) & (abs(y - 1000) < 2 * abs(x - 2500))
    np.testing.assert_allclose(maps(outputs), np.where(inside, clean(), np.nan), rtol=1e-6)
    assert "Repaired 2" in outputs.log and not outputs.warnings


def test_an_extent_in_another_crs_is_reprojected():
    corners = transformed(box(WEST, SOUTH, EAST, NORTH), "EPSG:4326")
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    raster = read_raster(krige(EXTENT=f"{west},{east},{south},{north} [EPSG:4326]")["OUTPUT"])
    assert raster.transform == pytest.approx((WEST, 100, 0, NORTH, 0, -100), abs=2)


def test_a_template_is_matched(tmp_path):
    transform = (WEST + 7, 130, 0, NORTH - 3, 0, -70)
    template = write_raster(tmp_path / "t.tif", np.zeros((9, 11)), transform)
    raster = read_raster(krige(TEMPLATE=template, EXTENT=None, CELL_SIZE=None)["OUTPUT"])
    assert raster.transform == transform and raster.values.shape == (3, 9, 11)
    with pytest.raises(QgsProcessingException, match="also an input"):
        krige(TEMPLATE=template, EXTENT=None, CELL_SIZE=None, OUTPUT=template)
    assert not read_raster(template).values.any()


def test_a_template_in_degrees_is_matched_without_measuring_in_degrees(tmp_path):
    transform = (3.005, 0.0004, 0, 50.57, 0, -0.0003)
    template = write_raster(tmp_path / "t.tif", np.zeros((40, 60)), transform, "EPSG:4326")
    centres = [(3.005 + 0.0004 * (k + 0.5), 50.57 - 0.0003 * (k + 0.5)) for k in range(40)]
    outputs = krige(
        TEMPLATE=template,
        EXTENT=None,
        CELL_SIZE=None,
        MAX_NEIGHBOURS=0,
        TARGETS=point_layer(centres, "EPSG:4326"),
        OUTPUT_POINTS="TEMPORARY_OUTPUT",
    )
    raster = read_raster(outputs["OUTPUT"])
    assert raster.transform == transform and np.isfinite(raster.values).all()
    assert QgsCoordinateReferenceSystem(raster.crs).authid() == "EPSG:4326"
    exact = read_columns(outputs.layer("OUTPUT_POINTS"))["cdf_2"]
    np.testing.assert_allclose(raster.values[1].diagonal(), exact, atol=0.03)


def test_targets_keep_their_rows_and_fields(tmp_path):
    centres = transformed([(WEST + 50, NORTH - 50), (WEST + 350, NORTH - 150)], "EPSG:3857")
    both = "MultiPoint(({} {}), ({} {}))".format(*centres.ravel().tolist())
    targets = wkt_layer("MultiPoint", [None, both], "EPSG:3857", mean=[1, 2], fid=[7, 8])
    outputs = krige(TARGETS=targets, OUTPUT_POINTS=tmp_path / "points.gpkg")
    columns = read_columns(outputs["OUTPUT_POINTS"])
    assert columns["mean"] == [1, 2, 2] and columns["mean_2"][0] is None
    assert columns["mean_2"][1:] == pytest.approx([clean()[-1, 0, 0], clean()[-1, 1, 3]], rel=1e-5)
    assert [path.name for path in tmp_path.iterdir()] == ["points.gpkg"]
