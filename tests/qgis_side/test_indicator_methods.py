"""Indicator kriging and simulation, from the layer to the styled results in a project."""

import base64
import re

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsLayoutItemPicture,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsRasterLayer,
)
from qgis.PyQt.QtGui import QTextDocument

from support.inputs import EXTENT, LEAD, NORTH, UTM, WEST, XY, tag
from support.layers import csv_layer, point_layer, read_columns, read_raster
from support.running import Log

SMALL = {"FIELD": "lead", "EXTENT": EXTENT, "CELL_SIZE": 100, "THRESHOLDS": "50 80 150"}
MODELS = "0.2 nug + 0.8 sph(900) | 0.1 nug + 0.9 sph(700) | 0.3 nug + 0.7 sph(500)"
TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def soil():
    return point_layer(XY, lead=LEAD, one=np.ones(len(XY)))


def dense_kriging(targets, threshold, nugget, reach, simple):
    def covariance(first, second):
        h = np.minimum(np.linalg.norm(first[:, None] - second, axis=2) / reach, 1)
        return (1 - nugget) * (1 - 1.5 * h + 0.5 * h**3) + nugget * (h == 0)

    indicator = (threshold >= LEAD).astype(float)
    left, right = covariance(XY, XY), covariance(XY, targets)
    if not simple:
        left = np.pad(left, (0, 1), constant_values=1)
        left[-1, -1] = 0
        right = np.pad(right, ((0, 1), (0, 0)), constant_values=1)
    weights = np.linalg.solve(left, right)[: len(XY)]
    return indicator.mean() + (indicator - indicator.mean()) @ weights


@pytest.mark.parametrize(("median", "simple"), [(0, 0), (0, 1), (1, 0)])
def test_kriging_matches_a_dense_solve(run, soil, median, simple):
    targets = np.array([(WEST + 50 + 100 * k, NORTH - 50 - 100 * k) for k in range(22)], float)
    outputs = run(
        "indicatorkriging",
        INPUT=soil,
        **SMALL,
        WEIGHT_FIELD="one",
        MODEL=MODELS,
        MAX_NEIGHBOURS=0,
        METHOD=median,
        KRIGING_TYPE=simple,
        CUTOFF=150,
        TARGETS=point_layer(targets),
        **dict.fromkeys(
            ["OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_MEAN", "OUTPUT_POINTS"], TEMPORARY
        ),
    )
    shapes = [(0.1, 700)] * 3 if median else [(0.2, 900), (0.1, 700), (0.3, 500)]
    kriged = [dense_kriging(targets, t, *s, simple) for t, s in zip((50, 80, 150), shapes)]
    clipped = np.clip(kriged, 0, 1)
    expected = (np.maximum.accumulate(clipped) + np.minimum.accumulate(clipped[::-1])[::-1]) / 2

    def at_targets(name):
        return read_raster(outputs[name]).at(*targets.T)

    columns = read_columns(outputs.layer("OUTPUT_POINTS"))
    np.testing.assert_allclose(at_targets("OUTPUT"), expected, atol=1e-6)
    np.testing.assert_allclose([columns[f"cdf_{k}"] for k in (1, 2, 3)], expected, atol=1e-6)
    np.testing.assert_allclose(at_targets("OUTPUT_PROBABILITY")[0], 1 - expected[2], atol=1e-6)
    means = tag(read_raster(outputs["OUTPUT"]), "CLASS_MEANS")
    mean = means @ np.diff(expected, axis=0, prepend=0, append=1)
    np.testing.assert_allclose(at_targets("OUTPUT_MEAN")[0], mean, rtol=1e-5)
    np.testing.assert_allclose(columns["mean"], mean, rtol=1e-5)


def test_kriging_matches_gslib(run, shared):
    table = np.loadtxt(shared / "data" / "cluster.dat", skiprows=7)
    reference = np.genfromtxt(shared / "reference" / "ik3d_cluster.csv", delimiter=",")[1:]
    shapes = [(0.15, 18), (0.1, 14), (0.1, 11), (0.2, 9), (0.3, 6)]
    outputs = run(
        "indicatorkriging",
        INPUT=point_layer(table[:, :2], "", primary=table[:, 2]),
        FIELD="primary",
        THRESHOLDS="0.5, 1, 2.5, 5, 10",
        MODEL=" | ".join(f"{nugget} nug + {1 - nugget} sph({reach})" for nugget, reach in shapes),
        MAX_NEIGHBOURS=0,
        TARGETS=point_layer(reference[:, :2], ""),
        OUTPUT_POINTS=TEMPORARY,
    )
    columns = read_columns(outputs.layer("OUTPUT_POINTS"))
    cdf = np.transpose([columns[f"cdf_{k + 1}"] for k in range(5)])
    np.testing.assert_allclose(cdf, reference[:, 2:], atol=1e-3)


def test_cells_without_neighbours_are_counted(run, soil):
    outputs = run(
        "indicatorkriging", INPUT=soil, **SMALL, MODEL=MODELS, SEARCH_RADIUS=200, OUTPUT=TEMPORARY
    )
    x, y = np.meshgrid(WEST + 50 + 100 * np.arange(30), NORTH - 50 - 100 * np.arange(22))
    far = np.hypot(x[..., None] - XY[:, 0], y[..., None] - XY[:, 1]).min(axis=2) > 200
    assert (np.isnan(read_raster(outputs["OUTPUT"]).values) == far).all()
    assert f"{far.sum()} of 660 places have no value" in outputs.warnings


@pytest.mark.parametrize("settings", [{}, {"METHOD": 1, "KRIGING_TYPE": 1, "PATHS": 2}])
def test_summaries_are_those_of_the_realizations(run, soil, settings):
    common = {"INPUT": soil, **SMALL, **settings, "MODEL": MODELS, "CUTOFF": 80, "REALIZATIONS": 20}
    summaries = {"OUTPUT_PROBABILITY": TEMPORARY, "OUTPUT_MEAN": TEMPORARY}
    stored = run("indicatorsimulation", **common, **summaries, OUTPUT=TEMPORARY)
    stack = read_raster(stored["OUTPUT"])
    assert stack.band_names == [f"Realization {number}" for number in range(1, 21)]
    assert f"Random seed: {tag(stack, 'SEED')}." in stored.log
    assert stack.values.std(axis=0).mean() > 10
    honoured = np.isclose(stack.at(*XY.T), LEAD).all(axis=0)
    assert honoured.sum() == len(np.unique(XY // 100, axis=0))

    unstored = run("indicatorsimulation", **common, **summaries, SEED=tag(stack, "SEED"))
    assert "OUTPUT" not in unstored
    for outputs in (stored, unstored):
        probability, mean = (read_raster(outputs[name]).values[0] for name in summaries)
        np.testing.assert_allclose(probability, (stack.values > 80).mean(axis=0), atol=1e-6)
        np.testing.assert_allclose(mean, stack.values.mean(axis=0), rtol=1e-6)

    dataset = gdal.Open(stored["OUTPUT"])
    last = stack.values[-1]
    expected = [last.min(), last.max(), last.mean(), last.std()]
    assert dataset.GetRasterBand(20).GetStatistics(False, False) == pytest.approx(expected)


def test_drillholes_give_one_band_per_level(run):
    heights = np.repeat([5.0, 15.0, 25.0], 12)
    holes = np.column_stack([np.tile(XY[:12], (3, 1)), heights])
    values = np.tile(LEAD[:12], 3) + 100 * heights
    common = {
        "INPUT": point_layer(holes, lead=values),
        **{**SMALL, "THRESHOLDS": "1200 2200"},
        "MODEL": "0.01 nug + 1 sph(9000, 9000, 8)",
        "OUTPUT": TEMPORARY,
    }
    levels = {"Z_MIN": 0, "Z_STEP": 10, "Z_COUNT": 3}
    cdf = read_raster(run("indicatorkriging", **common, **levels)["OUTPUT"])
    assert cdf.band_names[4] == "P(≤ 2200), level 2 (z = 15)"
    assert cdf.values.mean(axis=(1, 2)) == pytest.approx([1, 0, 0, 1, 1, 0], abs=0.1)

    stack = read_raster(run("indicatorsimulation", **common, REALIZATIONS=2)["OUTPUT"])
    assert len(stack.values) == 2 * tag(stack, "LEVELS")["count"] > 20


def test_too_many_realizations_are_refused(run, soil):
    with pytest.raises(QgsProcessingException, match="10,000"):
        run("indicatorsimulation", INPUT=soil, FIELD="lead", REALIZATIONS=10_001)


def test_a_layer_a_field_and_a_cutoff_are_enough(run, examples, project):
    from processing.gui.Postprocessing import handleAlgorithmResults

    algorithm = QgsApplication.processingRegistry().algorithmById("indikrig:indicatorsimulation")
    as_in_the_dialog = {
        one.name(): QgsProcessingOutputLayerDefinition(TEMPORARY, project)
        if one.type() == "rasterDestination"
        else TEMPORARY
        for one in algorithm.destinationParameterDefinitions()
        if one.createByDefault()
    }
    layer = csv_layer(examples / "soil.csv", UTM)
    outputs = run(
        "indicatorsimulation",
        INPUT=layer,
        FIELD="lead",
        CUTOFF=200,
        ADD_LAYOUT=True,
        **as_in_the_dialog,
    )
    assert set(outputs) == {"OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_HTML"}
    assert not outputs.warnings and (np.diff(outputs.percentages) >= 0).all()
    assert handleAlgorithmResults(algorithm, outputs.context, Log())

    probability, stack = (node.layer() for node in project.layerTreeRoot().findLayers())
    assert probability.name() == "lead: probability above 200 – Indicator simulation"
    assert stack.name().startswith("lead: 100 realizations") and stack.bandCount() == 100
    for shown in (probability, stack, QgsRasterLayer(outputs["OUTPUT"])):
        assert shown.renderer().type() == "singlebandpseudocolor" and shown.crs().authid() == UTM
    scale = probability.renderer().classificationMin(), probability.renderer().classificationMax()
    assert scale == (0, 1)
    columns = read_columns(layer)
    at_samples = read_raster(outputs["OUTPUT_PROBABILITY"]).at(columns["x"], columns["y"])[0]
    assert np.mean(at_samples == (np.array(columns["lead"]) > 200)) > 0.98

    with open(outputs["OUTPUT_HTML"], encoding="utf-8") as file:
        page = file.read()
    document = QTextDocument()
    document.setHtml(page)
    assert re.search("Samples used.*Maps.*variograms.*Order rel", document.toPlainText(), re.S)
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}

    (layout,) = project.layoutManager().printLayouts()
    pictures = [item for item in layout.items() if isinstance(item, QgsLayoutItemPicture)]
    assert len(pictures) == page.count("<img") == layout.pageCollection().pageCount()
    for picture in pictures:
        assert base64.b64decode(picture.picturePath().removeprefix("base64:"))[1:4] == b"PNG"
        assert not picture.isMissingImage()


def test_points_are_loaded_named_and_coloured(run, soil, project, tmp_path):
    from processing.gui.Postprocessing import handleAlgorithmResults

    points = QgsProcessingOutputLayerDefinition(str(tmp_path / "points.shp"), project)
    outputs = run(
        "indicatorkriging",
        INPUT=soil,
        **SMALL,
        MODEL=MODELS,
        CUTOFF=80,
        TARGETS=soil,
        OUTPUT_POINTS=points,
    )
    algorithm = QgsApplication.processingRegistry().algorithmById("indikrig:indicatorkriging")
    assert handleAlgorithmResults(algorithm, outputs.context, Log())
    (layer,) = project.mapLayers().values()
    assert layer.name() == "lead: distribution at points – Indicator kriging"
    assert layer.renderer().classAttribute() == "exceedance"
    assert read_columns(layer)["exceedance"] == pytest.approx((LEAD > 80) * 1.0, abs=1e-6)
