"""Data as users bring it gives the clean data's result, or a message that names the cause."""

import json
import re

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
)

from support.inputs import (
    EAST,
    EXTENT,
    LEAD,
    NORTH,
    SOUTH,
    UTM,
    WEST,
    XY,
    box,
    ring,
    tag,
    transformed,
    wkt_layer,
    write_raster,
)
from support.layers import point_layer, read_columns, read_raster

SETTINGS = {
    "FIELD": "lead",
    "THRESHOLDS": "50 80 150",
    "MODEL": "0.2 nug + 0.8 sph(900)",
    "EXTENT": EXTENT,
    "CELL_SIZE": 100,
    "OUTPUT": "TEMPORARY_OUTPUT",
    "OUTPUT_MEAN": "TEMPORARY_OUTPUT",
}
ELSEWHERE = XY + 13.0
FOOT = 0.3048


@pytest.fixture(scope="module")
def krige(run):
    def krige(layer=None, **changes):
        layer = point_layer(XY, lead=LEAD) if layer is None else layer
        settings = {"INPUT": layer, **SETTINGS, **changes}
        return run("indicatorkriging", **{k: v for k, v in settings.items() if v is not None})

    return krige


@pytest.fixture(scope="module")
def clean(krige):
    return maps(krige())


def maps(outputs):
    return np.concatenate([read_raster(outputs[name]).values for name in ("OUTPUT", "OUTPUT_MEAN")])


def with_rows(*values, at=ELSEWHERE, text=False):
    lead = [*(map(str, LEAD) if text else LEAD), *values]
    return point_layer(np.vstack([XY, at[: len(values)]]), lead=lead)


def spelled(spell):
    return point_layer(XY, lead=[spell(value) for value in LEAD.tolist()])


def first_is(*values):
    """The first sample replaced by these, all at its place."""
    places = np.vstack([np.repeat(XY[:1], len(values), axis=0), XY[1:]])
    rest = map(str, LEAD[1:]) if isinstance(values[0], str) else LEAD[1:]
    return point_layer(places, lead=[*values, *rest])


def points(kind, template, xy=XY, lead=LEAD):
    return wkt_layer(kind, [template.format(*point) for point in xy.tolist()], lead=lead)


def without_geometry():
    shapes = [f"Point({x} {y})" for x, y in XY] + [None, "Point EMPTY"]
    return wkt_layer("Point", shapes, lead=[*LEAD, 5, 6])


def selected():
    layer = with_rows(900, 901)
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("lead < 900")
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def filtered():
    layer = with_rows(900, 901)
    layer.setSubsetString("lead < 900")
    return layer


def moved(crs):
    return point_layer(transformed(XY, crs), crs, lead=LEAD)


V = float(LEAD[0])
ORDER = np.random.default_rng(1).permutation(len(XY))
# Each: the layer, further parameters, and what the log must say.
SAME_AS_CLEAN = {
    "null and infinite": (lambda: with_rows(None, np.nan, np.inf, -np.inf), {}, "Skipped 4 rows"),
    "blank text": (lambda: with_rows("", " ", "NA", "n/a", "-", None, text=True), {}, "Skipped 6"),
    "no geometry": (without_geometry, {}, "Skipped 2 rows .* no usable coordinates"),
    "missing code": (lambda: with_rows(-999, -999), {"MISSING_VALUE": -999}, "2 values are the"),
    "padded text": (lambda: spelled(" {} ".format), {}, ""),
    "decimal comma": (lambda: spelled(lambda v: str(v).replace(".", ",")), {}, "decimal comma"),
    "exponents": (lambda: spelled("{:.6E}".format), {}, ""),
    "other text": (lambda: with_rows("lost", "12 mg", text=True), {}, "2 values .*“lost”, “12 mg”"),
    "dropped limit": (lambda: with_rows("<5", text=True), {"NON_DETECTS": 3}, "dropped"),
    "mean": (lambda: first_is(V - 32, V + 32), {}, "Merged 2 duplicate samples into 1"),
    "median": (lambda: first_is(900, V, 1), {"DUPLICATES": 1}, "Merged 3"),
    "maximum": (lambda: first_is(1, V), {"DUPLICATES": 2}, "Merged 2"),
    "minimum": (lambda: first_is(900, V), {"DUPLICATES": 3}, "Merged 2"),
    "first": (lambda: first_is(V, 900, 1), {"DUPLICATES": 4}, "Merged 3"),
    "nearly duplicate": (lambda: with_rows(*LEAD[:5], at=XY + 1e-5), {}, "Merged 10 .* into 5"),
    "row order": (lambda: point_layer(XY[ORDER], lead=LEAD[ORDER]), {}, ""),
    "multipoints": (lambda: points("MultiPoint", "MultiPoint(({} {}))"), {}, ""),
    "z values": (lambda: points("PointZ", "PointZ({0} {1} {0})"), {}, "Z values are ignored"),
    "m values": (lambda: points("PointM", "PointM({0} {1} {0})"), {}, ""),
    "selection": (selected, {}, "Using 50 samples"),
    "filter": (filtered, {}, "Using 50 samples"),
    "degrees": (lambda: moved("EPSG:4326"), {}, "work is done in EPSG:32631"),
    "another crs": (lambda: moved("EPSG:3857"), {"TARGET_CRS": UTM}, "CRS: EPSG:32631"),
    "no crs": (lambda: point_layer(XY, "", lead=LEAD), {}, "plain coordinates"),
    "far coordinates": (
        lambda: point_layer(XY + 1e7, "", lead=LEAD),
        {"EXTENT": f"{WEST + 1e7},{EAST + 1e7},{SOUTH + 1e7},{NORTH + 1e7}"},
        "",
    ),
    "feet": (
        lambda: point_layer(XY / FOOT, "EPSG:2222", lead=LEAD),
        {
            "EXTENT": ",".join(str(edge / FOOT) for edge in (WEST, EAST, SOUTH, NORTH)),
            "CELL_SIZE": 100 / FOOT,
            "MODEL": f"0.2 nug + 0.8 sph({900 / FOOT})",
        },
        "cells of 328.084 foot",
    ),
    "loose thresholds": (lambda: None, {"THRESHOLDS": "150;50,0 80"}, "Thresholds: 50, 80, 150"),
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_gives_the_clean_result(krige, clean, case):
    layer, changes, logged = SAME_AS_CLEAN[case]
    outputs = krige(layer(), **changes)
    np.testing.assert_allclose(maps(outputs), clean, rtol=1e-5, atol=1e-5)
    assert re.search(logged, outputs.log)


@pytest.mark.parametrize(
    ("text", "rule", "stand_in"), [("<8", 0, 4), ("< 8", 1, 8), ("≤8", 2, 0), (">900", 0, 900)]
)
def test_limits_are_intervals_for_indicators_and_numbers_elsewhere(
    run, krige, text, rule, stand_in
):
    bounded, exact = krige(first_is(text), NON_DETECTS=rule), krige(first_is(stand_in))
    np.testing.assert_allclose(maps(bounded)[:-1], maps(exact)[:-1], atol=1e-6)
    outputs = run(
        "kriging",
        INPUT=first_is(text),
        FIELD="lead",
        NON_DETECTS=rule,
        MODEL=SETTINGS["MODEL"],
        TARGETS=point_layer(XY[:1]),
        OUTPUT_POINTS="TEMPORARY_OUTPUT",
    )
    estimate = read_columns(outputs.layer("OUTPUT_POINTS"))["estimate"]
    assert estimate == pytest.approx([stand_in], abs=1e-6) and "a limit" in outputs.log


def polygon(*corners, crs=UTM):
    return wkt_layer("Polygon", [f"Polygon({ring(box(*corners))})"], crs, "area")


REFUSED = {
    "unclear comma": (lambda: spelled(lambda v: f"1,{int(v):03}"), {}, "“lead”.* decimal mark or"),
    "mixed marks": (lambda: with_rows("12,5", text=True), {}, "“lead” mixes decimal"),
    "text": (lambda: spelled(lambda v: "clay" if v > 40 else str(v)), {}, "mostly not .*“clay”"),
    "duplicates": (lambda: first_is(1, 2), {"DUPLICATES": 5}, "2 samples .* share their place"),
    "constant": (lambda: point_layer(XY, lead=0 * LEAD + 7), {}, "“lead” is constant.* 7"),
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
    "bad threshold": (lambda: None, {"THRESHOLDS": "50 high"}, "“high” in THRESHOLDS"),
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
def test_is_refused_with_the_cause(krige, case, tmp_path, monkeypatch):
    layer, changes, cause = REFUSED[case]
    monkeypatch.chdir(tmp_path)
    changes = {key: value() if callable(value) else value for key, value in changes.items()}
    with pytest.raises(QgsProcessingException, match=cause) as refusal:
        krige(layer(), **{"OUTPUT": tmp_path / "map.tif", **changes})
    assert "Traceback" not in str(refusal.value)
    assert not list(tmp_path.iterdir())


AUTOMATIC = {"EXTENT": None, "CELL_SIZE": None, "MAX_NEIGHBOURS": 4}
SPREAD = (XY - XY.mean(axis=0)) / 3000
WARNED = {
    "-999": (lambda: with_rows(-999), {}, "-999 1 times.*MISSING_VALUE"),
    "-1e21": (lambda: with_rows(-1e21), {}, r"-1e\+21 1 times.*MISSING_VALUE"),
    "stray point": (lambda: with_rows(60, at=0 * XY), {}, "very far .* 0, 0"),
    "web mercator": (lambda: moved("EPSG:3857"), {}, "Mercator.* 1.57 times"),
    "a hemisphere": (lambda: point_layer(SPREAD * 150, "EPSG:4326", lead=LEAD), AUTOMATIC, "flat"),
    "gaussian model": (lambda: None, {"MODEL": "1 gau(9000)"}, "nugget"),
    "outer threshold": (lambda: None, {"THRESHOLDS": "1 80 9000"}, "one side of 1, 9000"),
    "tied percentiles": (
        lambda: point_layer(XY, lead=np.where(LEAD > 150, LEAD, 0)),
        {"THRESHOLDS": "p10 p30 p50 p95"},
        "2 thresholds repeat",
    ),
}


@pytest.mark.parametrize("case", WARNED)
def test_works_with_a_warning(krige, case):
    layer, changes, warning = WARNED[case]
    outputs = krige(layer(), **changes)
    cdf = read_raster(outputs["OUTPUT"]).values
    assert re.search(warning, outputs.warnings)
    assert (np.diff(cdf, axis=0, prepend=0, append=1) >= 0).all()
    if case == "outer threshold":
        assert (cdf[0] == 0).all() and (cdf[2] == 1).all()


AWKWARD = {
    "one line": lambda: point_layer(np.column_stack([XY[:, 0], 0 * LEAD + SOUTH]), lead=LEAD),
    "mostly zeros": lambda: point_layer(XY, lead=np.where(LEAD > 150, LEAD, 0)),
    "one outlier": lambda: with_rows(1e7),
    "three points": lambda: point_layer(XY[:3], lead=LEAD[:3]),
    "pole": lambda: point_layer(
        transformed(XY - XY.mean(axis=0), "EPSG:4326", "EPSG:3031"), "EPSG:4326", lead=LEAD
    ),
    "antimeridian": lambda: point_layer(
        np.column_stack([(SPREAD[:, 0] / 20) % 360 - 180, SPREAD[:, 1] / 20 - 17]),
        "EPSG:4326",
        lead=LEAD,
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_need_no_settings(krige, case):
    outputs = krige(AWKWARD[case](), **AUTOMATIC, THRESHOLDS=None, MODEL=None)
    raster = read_raster(outputs["OUTPUT"])
    assert (np.diff(tag(raster, "THRESHOLDS")) > 0).all()
    assert (np.diff(raster.values, axis=0, prepend=0, append=1) >= 0).all()
    assert raster.values.std(axis=(1, 2)).min() > 0
    assert 2.5 <= raster.transform[1] <= 25


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_the_values_does_not_matter(krige, scale):
    automatic = {"THRESHOLDS": None, "MODEL": None}
    plain, scaled = (maps(krige(point_layer(XY, lead=LEAD * s), **automatic)) for s in (1, scale))
    np.testing.assert_allclose(scaled[:-1], plain[:-1], atol=1e-4)
    np.testing.assert_allclose(scaled[-1] / scale, plain[-1], rtol=1e-3)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_a_mask_is_repaired_and_honoured(krige, clean, crs):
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
    np.testing.assert_allclose(maps(outputs), np.where(inside, clean, np.nan), rtol=1e-6)
    assert "Repaired 2" in outputs.log and not outputs.warnings


def test_too_many_points_are_refused_before_they_are_read(krige, examples, tmp_path):
    (tmp_path / "many.vrt").write_text(
        f"""<OGRVRTDataSource><OGRVRTLayer name="soil">
        <SrcDataSource>{examples / "soil.csv"}</SrcDataSource><FeatureCount>10000001</FeatureCount>
        <GeometryType>wkbPoint</GeometryType>
        <GeometryField encoding="PointFromColumns" x="x" y="y"/>
        </OGRVRTLayer></OGRVRTDataSource>"""
    )
    with pytest.raises(QgsProcessingException, match="more than 10,000,000 points"):
        krige(tmp_path / "many.vrt")


def test_the_style_of_a_vector_layer_is_not_replaced(krige, tmp_path):
    point_layer(XY).saveNamedStyle(str(tmp_path / "soil.qml"))
    with pytest.raises(QgsProcessingException, match="would replace soil.qml"):
        krige(OUTPUT=tmp_path / "soil.tif")


def test_a_geopackage_without_a_crs_is_not_taken_for_degrees(krige, clean, tmp_path):
    path = str(tmp_path / "plain.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    layer = point_layer(XY, "", lead=LEAD)
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, layer.transformContext(), options)
    np.testing.assert_allclose(maps(krige(path)), clean, rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="also an input"):
        krige(path, TARGETS=layer, OUTPUT_POINTS=path)


def test_an_extent_in_another_crs_is_reprojected(krige):
    corners = transformed(box(WEST, SOUTH, EAST, NORTH), "EPSG:4326")
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    raster = read_raster(krige(EXTENT=f"{west},{east},{south},{north} [EPSG:4326]")["OUTPUT"])
    assert raster.transform == pytest.approx((WEST, 100, 0, NORTH, 0, -100), abs=2)


def test_a_template_is_matched(krige, tmp_path):
    transform = (WEST + 7, 130, 0, NORTH - 3, 0, -70)
    template = write_raster(tmp_path / "t.tif", np.zeros((9, 11)), transform)
    raster = read_raster(krige(TEMPLATE=template, EXTENT=None, CELL_SIZE=None)["OUTPUT"])
    assert raster.transform == transform and raster.values.shape == (3, 9, 11)
    with pytest.raises(QgsProcessingException, match="also an input"):
        krige(TEMPLATE=template, EXTENT=None, CELL_SIZE=None, OUTPUT=template)
    assert not read_raster(template).values.any()


def test_a_template_in_degrees_is_matched_without_measuring_in_degrees(krige, tmp_path):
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


def test_targets_keep_their_rows_and_fields(krige, clean, tmp_path):
    centres = transformed([(WEST + 50, NORTH - 50), (WEST + 350, NORTH - 150)], "EPSG:3857")
    both = "MultiPoint(({} {}), ({} {}))".format(*centres.ravel().tolist())
    targets = wkt_layer("MultiPoint", [None, both], "EPSG:3857", mean=[1, 2], fid=[7, 8])
    outputs = krige(TARGETS=targets, OUTPUT_POINTS=tmp_path / "points.gpkg")
    columns = read_columns(outputs["OUTPUT_POINTS"])
    assert columns["mean"] == [1, 2, 2] and columns["mean_2"][0] is None
    assert columns["mean_2"][1:] == pytest.approx([clean[-1, 0, 0], clean[-1, 1, 3]], rel=1e-5)
    assert [path.name for path in tmp_path.iterdir()] == ["points.gpkg"]


def test_model_files_that_do_not_fit_are_refused(krige, clean, tmp_path):
    path = tmp_path / "model.json"
    krige(OUTPUT_MODEL=path)
    saved = path.read_text()
    from_file = {"MODEL": None, "THRESHOLDS": None, "MODEL_FILE": path}
    np.testing.assert_allclose(maps(krige(**from_file)), clean, rtol=1e-6)
    with pytest.raises(QgsProcessingException, match="other thresholds: 50, 80, 150"):
        krige(**{**from_file, "THRESHOLDS": "60"})
    faults = {
        "not valid JSON": saved[:200],
        "format version 2": json.dumps({**json.loads(saved), "version": 2}),
        "unit “foot”": saved.replace("metre", "foot"),
        "transform “normal score”": json.dumps({**json.loads(saved), "transform": "normal score"}),
        "limit of 10 MB": saved + " " * 10_000_000,
    }
    for cause, text in faults.items():
        path.write_text(text)
        with pytest.raises(QgsProcessingException, match=f"model.json.*{cause}"):
            krige(**from_file)


def test_odd_names_stay_plain_text(krige, tmp_path):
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


def readers_of_samples():
    """The algorithms for which samples and a field are enough."""
    for algorithm in QgsApplication.processingRegistry().providerById("indikrig").algorithms():
        needed = {
            parameter.name()
            for parameter in algorithm.parameterDefinitions()
            if not parameter.isDestination() and not parameter.checkValueIsAcceptable(None)
            if parameter.defaultValue() is None
        }
        has = algorithm.parameterDefinition
        cleans = has("FIELD") and has("DUPLICATES") and needed <= {"INPUT", "FIELD"}
        alone = algorithm.name() != "cokriging"  # it needs one of several optional inputs
        if cleans and alone and has("INPUT").type() == "source":
            yield algorithm


def test_every_algorithm_cleans_its_samples_alike(run):
    texts = [str(value).replace(".", ",") for value in LEAD[ORDER]]
    dirty = point_layer(
        np.vstack([XY[ORDER], XY[:1], ELSEWHERE[:3]]),
        lead=[*texts, f">{LEAD[0]:.0f}", "NA", "x", "-999"],
    )
    constant = point_layer(XY, lead=0 * LEAD)
    quick = {"CELL_SIZE": 200, "REALIZATIONS": 2, "SEED": 1, "BOOTSTRAP": 20, "MISSING_VALUE": -999}
    algorithms = list(readers_of_samples())
    assert len(algorithms) >= 2
    for algorithm in algorithms:
        settings = {k: v for k, v in quick.items() if algorithm.parameterDefinition(k)}
        made = [one.name() for one in algorithm.destinationParameterDefinitions()]
        settings[made[0]] = "TEMPORARY_OUTPUT"
        log = run(algorithm.name(), INPUT=dirty, FIELD="lead", **settings).log
        for said in ("Using 50 samples", "decimal comma", "Merged 2", "Skipped 3", "“x”"):
            assert said in log, algorithm.name()
        if algorithm.name() not in ("declustering", "exportgslib"):
            with pytest.raises(QgsProcessingException, match="constant"):
                run(algorithm.name(), INPUT=constant, FIELD="lead", **settings)
