"""Data as users bring it gives the clean data's result, or a warning that names the cause."""

import re

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)

from support.inputs import (
    EAST,
    LEAD,
    NORTH,
    SOUTH,
    UTM,
    WEST,
    XY,
    tag,
    transformed,
    wkt_layer,
)
from support.layers import point_layer, read_columns, read_raster
from support.small_job import ELSEWHERE, SETTINGS, clean, first_is, krige, maps, spelled, with_rows

FOOT = 0.3048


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
        "cells of 328.084 ft",
    ),
    "loose thresholds": (lambda: None, {"THRESHOLDS": "150;50,0 80"}, "Thresholds: 50, 80, 150"),
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_gives_the_clean_result(case):
    layer, changes, logged = SAME_AS_CLEAN[case]
    outputs = krige(layer(), **changes)
    np.testing.assert_allclose(maps(outputs), clean(), rtol=1e-5, atol=1e-5)
    assert re.search(logged, outputs.log)


@pytest.mark.parametrize(
    ("text", "rule", "stand_in"), [("<8", 0, 4), ("< 8", 1, 8), ("≤8", 2, 0), (">900", 0, 900)]
)
def test_limits_are_intervals_for_indicators_and_numbers_elsewhere(run, text, rule, stand_in):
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


AUTOMATIC = {"EXTENT": None, "CELL_SIZE": None, "MAX_NEIGHBOURS": 4}
SPREAD = (XY - XY.mean(axis=0)) / 3000
WARNED = {
    "-999": (lambda: with_rows(-999), {}, "-999 1 times.*MISSING_VALUE"),
    "-1e21": (lambda: with_rows(-1e21), {}, r"-1e\+21 1 times.*MISSING_VALUE"),
    "stray point": (lambda: with_rows(60, at=0 * XY), {}, "very far .* 0, 0"),
    "web mercator": (lambda: moved("EPSG:3857"), {}, "Mercator.* 1.57 times"),
    "gaussian model": (lambda: None, {"MODEL": "1 gau(9000)"}, "nugget"),
    "outer threshold": (lambda: None, {"THRESHOLDS": "1 80 9000"}, "one side of 1, 9000"),
    "tied percentiles": (
        lambda: point_layer(XY, lead=np.where(LEAD > 150, LEAD, 0)),
        {"THRESHOLDS": "p10 p30 p50 p95"},
        "2 thresholds repeat",
    ),
}


@pytest.mark.parametrize("case", WARNED)
def test_works_with_a_warning(case):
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
def test_awkward_data_need_no_settings(case):
    outputs = krige(AWKWARD[case](), **AUTOMATIC, THRESHOLDS=None, MODEL=None)
    raster = read_raster(outputs["OUTPUT"])
    assert (np.diff(tag(raster, "THRESHOLDS")) > 0).all()
    assert (np.diff(raster.values, axis=0, prepend=0, append=1) >= 0).all()
    assert raster.values.std(axis=(1, 2)).min() > 0
    assert 2.5 <= raster.transform[1] <= 25


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_the_values_does_not_matter(scale):
    automatic = {"THRESHOLDS": None, "MODEL": None}
    plain, scaled = (maps(krige(point_layer(XY, lead=LEAD * s), **automatic)) for s in (1, scale))
    np.testing.assert_allclose(scaled[:-1], plain[:-1], atol=1e-4)
    np.testing.assert_allclose(scaled[-1] / scale, plain[-1], rtol=1e-3)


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
        # These need one of several optional inputs.
        alone = algorithm.name() not in ("cokriging", "timemaps")
        if cleans and alone and has("INPUT").type() == "source":
            yield algorithm


def test_a_hemisphere_is_worked_on_the_sphere():
    outputs = krige(point_layer(SPREAD * 150, "EPSG:4326", lead=LEAD), **AUTOMATIC)
    assert "sphere" in outputs.log and "Using 50 samples" in outputs.log


ESTIMATING = {"kriging", "inversedistance", "indicatorkriging", "multigaussiankriging", "cokriging"}
ESTIMATING |= {"automaticmap"}


def test_every_algorithm_cleans_its_samples_alike(run):
    texts = [str(value).replace(".", ",") for value in LEAD[ORDER]]
    dirty = point_layer(
        np.vstack([XY[ORDER], XY[:1], ELSEWHERE[:3]]),
        lead=[*texts, f">{LEAD[0]:.0f}", "NA", "x", "-999"],
    )
    constant = point_layer(XY, lead=0 * LEAD)
    quick = {"CELL_SIZE": 200, "REALIZATIONS": 2, "SEED": 1, "BOOTSTRAP": 20, "MISSING_VALUE": -999}
    algorithms = list(readers_of_samples())
    assert len(algorithms) >= 12
    for algorithm in algorithms:
        settings = {k: v for k, v in quick.items() if algorithm.parameterDefinition(k)}
        made = [one.name() for one in algorithm.destinationParameterDefinitions()]
        settings[made[0]] = "TEMPORARY_OUTPUT"
        log = run(algorithm.name(), INPUT=dirty, FIELD="lead", **settings).log
        for said in ("Using 50 samples", "decimal comma", "Merged 2", "Skipped 3", "“x”"):
            assert said in log, algorithm.name()
        if algorithm.name() in ESTIMATING:
            outputs = run(algorithm.name(), INPUT=constant, FIELD="lead", **settings)
            assert "constant" in outputs.warnings, algorithm.name()
        elif algorithm.name() not in ("declustering", "exportgslib"):
            with pytest.raises(QgsProcessingException, match="constant"):
                run(algorithm.name(), INPUT=constant, FIELD="lead", **settings)
