"""Input that cannot be used is refused with its cause, and odd files and names do no harm."""

import json

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsVectorFileWriter,
)

from support.inputs import (
    LEAD,
    UTM,
    WEST,
    XY,
    box,
    ring,
    tag,
    wkt_layer,
)
from support.layers import point_layer, read_raster
from support.small_job import clean, first_is, krige, maps, spelled, with_rows


def polygon(*corners, crs=UTM):
    return wkt_layer("Polygon", [f"Polygon({ring(box(*corners))})"], crs, "area")


REFUSED = {
    "unclear comma": (lambda: spelled(lambda v: f"1,{int(v):03}"), {}, "“lead”.* decimal mark or"),
    "mixed marks": (lambda: with_rows("12,5", text=True), {}, "“lead” mixes decimal"),
    "text": (lambda: spelled(lambda v: "clay" if v > 40 else str(v)), {}, "mostly not .*“clay”"),
    "duplicates": (lambda: first_is(1, 2), {"DUPLICATES": 5}, "2 samples .* share their place"),
    "two points": (lambda: point_layer(XY[:2], lead=LEAD[:2]), {}, "only 2 distinct places"),
    "one place": (lambda: point_layer(0 * XY, lead=LEAD), {}, "only 1 distinct places"),
    "no rows": (lambda: wkt_layer("Point", [], lead=[]), {}, "only 0 distinct places"),
    "no such field": (lambda: None, {"FIELD": "zinc"}, "no field “zinc”.* lead"),
    "not points": (lambda: wkt_layer("Polygon", [], lead=[]), {}, "does not hold points"),
    "false degrees": (lambda: point_layer(XY, "EPSG:4326", lead=LEAD), {}, "labelled as longi"),
    "extent misses": (lambda: None, {"EXTENT": "0,900,0,900"}, r"x 0 … 900.*misses.*x 500\d+"),
    "extent is a line": (lambda: None, {"EXTENT": f"{WEST},{WEST},0,9"}, "no area"),
    "mask misses": (lambda: None, {"MASK": lambda: polygon(0, 0, 9, 9)}, "“area”.* no cell"),
    "bad weights": (
        lambda: point_layer(XY, lead=LEAD, w=LEAD - 60),
        {"WEIGHT_FIELD": "w"},
        "weights in “w”",
    ),
    "levels in 2-D": (lambda: None, {"Z_COUNT": 3}, "no heights"),
    "bad threshold": (lambda: None, {"THRESHOLDS": "50 high"}, "“high” in “Thresholds”"),
    "bad model": (lambda: None, {"MODEL": "0.2 nug + sphh(9)"}, "sphh"),
    "1e12 cells": (lambda: None, {"CELL_SIZE": 0.0025}, r"1.06e\+12 cells.* 0.1 is within"),
    "full disk": (
        lambda: None,
        {"CELL_SIZE": 0.06, "Z_FIELD": "lead", "Z_COUNT": 20000},
        r"need [\d,]+ MB.* MB free. A cell size of [\d.]+ would fit",
    ),
    "100 thresholds": (lambda: None, {"THRESHOLDS": " ".join(map(str, range(100)))}, "is 99"),
    "257 neighbours": (lambda: None, {"MAX_NEIGHBOURS": 257}, "256"),
    "17 structures": (lambda: None, {"MODEL": " + ".join(["1 sph(9)"] * 17)}, "16 structures"),
    "65,536 bands": (lambda: None, {"Z_FIELD": "lead", "Z_COUNT": 30000}, "limit is 65,535"),
    "all of 20,001": (
        lambda: point_layer(np.random.default_rng(0).random((20_001, 2)), lead=range(20_001)),
        {"MAX_NEIGHBOURS": 0},
        "limit of 20,000",
    ),
    "not a geotiff": (lambda: None, {"OUTPUT": "map.png"}, "png|GeoTIFF"),
    "plot format": (lambda: None, {"OUTPUT_PLOT": "plot.doc"}, r"\.png, \.svg, \.pdf"),
    "no cutoff": (lambda: None, {"OUTPUT_PROBABILITY": "p.tif"}, r"needs .*\(CUTOFF\)"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_is_refused_with_the_cause(case, tmp_path, monkeypatch):
    layer, changes, cause = REFUSED[case]
    monkeypatch.chdir(tmp_path)
    changes = {key: value() if callable(value) else value for key, value in changes.items()}
    with pytest.raises(QgsProcessingException, match=cause) as refusal:
        krige(layer(), **{"OUTPUT": tmp_path / "map.tif", **changes})
    assert "Traceback" not in str(refusal.value)
    assert not list(tmp_path.iterdir())


def test_too_many_points_are_refused_before_they_are_read(examples, tmp_path):
    (tmp_path / "many.vrt").write_text(
        f"""<OGRVRTDataSource><OGRVRTLayer name="soil">
        <SrcDataSource>{examples / "soil.csv"}</SrcDataSource><FeatureCount>10000001</FeatureCount>
        <GeometryType>wkbPoint</GeometryType>
        <GeometryField encoding="PointFromColumns" x="x" y="y"/>
        </OGRVRTLayer></OGRVRTDataSource>"""
    )
    with pytest.raises(QgsProcessingException, match="more than 10,000,000 points"):
        krige(tmp_path / "many.vrt")


def test_the_style_of_a_vector_layer_is_not_replaced(tmp_path):
    point_layer(XY).saveNamedStyle(str(tmp_path / "soil.qml"))
    with pytest.raises(QgsProcessingException, match="would replace soil.qml"):
        krige(OUTPUT=tmp_path / "soil.tif")


def test_a_geopackage_without_a_crs_is_not_taken_for_degrees(tmp_path):
    path = str(tmp_path / "plain.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    layer = point_layer(XY, "", lead=LEAD)
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, layer.transformContext(), options)
    np.testing.assert_allclose(maps(krige(path)), clean(), rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="also an input"):
        krige(path, TARGETS=layer, OUTPUT_POINTS=path)


def test_model_files_that_do_not_fit_are_refused(tmp_path):
    path = tmp_path / "model.json"
    krige(OUTPUT_MODEL=path)
    saved = path.read_text()
    from_file = {"MODEL": None, "THRESHOLDS": None, "MODEL_FILE": path}
    np.testing.assert_allclose(maps(krige(**from_file)), clean(), rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="other thresholds: 50, 80, 150"):
        krige(**{**from_file, "THRESHOLDS": "60"})
    faults = {
        "not valid JSON": saved[:200],
        "format version 2": json.dumps({**json.loads(saved), "version": 2}),
        "unit “ft”": saved.replace("metre", "foot"),
        "transform “Normal score”": json.dumps({**json.loads(saved), "transform": "normal score"}),
        "limit of 10 MB": saved + " " * 10_000_000,
    }
    for cause, text in faults.items():
        path.write_text(text)
        with pytest.raises(QgsProcessingException, match=f"model.json.*{cause}"):
            krige(**from_file)


def test_odd_names_stay_plain_text(tmp_path):
    name = '=1+<script>$\\x$ "鉛" é {0} [%1%]'
    layer = point_layer(XY, lead=LEAD)
    layer.dataProvider().renameAttributes({0: name})
    layer.updateFields()
    layer.setName("<b>{layer}")
    folder = tmp_path / "my é 鉛 'maps' #1"
    folder.mkdir()
    files = {"OUTPUT": "d &.tif", "OUTPUT_HTML": "r.html", "OUTPUT_PLOT": "p.svg"}
    outputs = krige(layer, FIELD=name, **{key: folder / file for key, file in files.items()})
    page = (folder / "r.html").read_text("utf-8")
    assert "=1+&lt;script&gt;$\\x$" in page and "<script" not in page and "<b>{" not in page
    assert "<script" not in (folder / "p.svg").read_text("utf-8")
    raster = read_raster(outputs["OUTPUT"])
    assert tag(raster, "FIELD") == name and "<" not in "".join(raster.tags.values())
