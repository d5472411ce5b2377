"""What the analyst sees first: the map's outline, its legend and its name."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import Qt

from support.inputs import SOUTH, WEST, box, ring, tag, wkt_layer
from support.layers import point_layer, read_raster

NEW = "TEMPORARY_OUTPUT"
LOCAL = np.array([(x, y) for x in range(0, 201, 20) for y in range(0, x + 1, 20)], float)


@pytest.fixture
def triangle():
    values = 10 + LOCAL[:, 0] / 4 + 5 * np.sin(LOCAL[:, 1] / 30)
    layer = point_layer(LOCAL + (WEST, SOUTH), crop=values)
    return {"INPUT": layer, "FIELD": "crop", "MODEL": "0.1 nug + 0.9 sph(150)", "CELL_SIZE": 5}


def algorithms_with(name):
    algorithms = QgsApplication.processingRegistry().providerById("indikrig").algorithms()
    return [each for each in algorithms if each.parameterDefinition(name)]


def legend_of(path):
    layer, root = QgsRasterLayer(path), QgsLayerTree()
    node = root.addLayer(layer)
    model = QgsLayerTreeModel(root)
    return [each.data(Qt.ItemDataRole.DisplayRole) for each in model.layerLegendNodes(node)]


@pytest.mark.parametrize("name", ["kriging", "indicatorkriging", "gaussiansimulation"])
def test_the_outline_keeps_the_field_and_drops_the_rest(run, triangle, name):
    options = {"REALIZATIONS": 1} if name == "gaussiansimulation" else {}
    whole = read_raster(run(name, **triangle, **options, OUTPUT=NEW)["OUTPUT"])
    out = run(name, **triangle, **options, CLIP=1, OUTPUT=NEW)
    clipped = read_raster(out["OUTPUT"])
    assert np.isfinite(whole.values).all() and clipped.transform == whole.transform
    x, y = np.meshgrid(np.arange(1, 200, 5), np.arange(1, 200, 5))
    kept, beyond = np.isfinite(clipped.at(WEST + x, SOUTH + y)[0]), (y - x) / np.sqrt(2)
    assert kept[beyond < 10].all() and not kept[beyond > 30].any() and "CLIP" in out.log
    if not options:
        inside = np.isfinite(clipped.values)
        np.testing.assert_allclose(clipped.values[inside], whole.values[inside], atol=1e-5)


def test_a_mask_overrides_the_outline_and_an_empty_outline_is_named(run, triangle):
    corner = box(WEST, SOUTH + 150, WEST + 40, SOUTH + 200)
    mask = wkt_layer("Polygon", [f"Polygon({ring(corner)})"])
    out = run("kriging", **triangle, CLIP=1, MASK=mask, OUTPUT=NEW)
    assert np.isfinite(read_raster(out["OUTPUT"]).values).all()
    with pytest.raises(QgsProcessingException, match="switch off .*CLIP"):
        run("kriging", **triangle, CLIP=1, EXTENT=mask.extent(), OUTPUT=NEW)


def test_dialogs_preselect_the_outline_and_the_error():
    assert len(algorithms_with("TEMPLATE")) >= 9
    for algorithm in algorithms_with("TEMPLATE"):
        clip = algorithm.parameterDefinition("CLIP")
        assert (clip.defaultValue(), clip.defaultValueForGui()) in [(0, 1), (None, None)]
    for algorithm in algorithms_with("OUTPUT_VARIANCE"):
        error, variance = map(algorithm.parameterDefinition, ("OUTPUT_ERROR", "OUTPUT_VARIANCE"))
        if variance.createByDefault():
            assert (error.defaultValueForGui(), variance.defaultValueForGui()) == (NEW, "")
        assert not error.createByDefault()


@pytest.mark.parametrize("name", ["kriging", "inversedistance", "riskmaps", "overlapuncertainty"])
def test_the_error_is_the_root_of_the_variance_and_both_have_their_unit(run, triangle, name):
    given = {**triangle, "UNIT": "t/ha"}
    if name in ("riskmaps", "overlapuncertainty"):
        stacks = [
            run(f"{kind}kriging", **given)["OUTPUT"] for kind in ("indicator", "multigaussian")
        ]
        given = {"INPUT": stacks[0]} if name == "riskmaps" else {"DISTRIBUTIONS": stacks}
    out = run(name, **given, OUTPUT_ERROR=NEW, OUTPUT_VARIANCE=NEW)
    error, variance = read_raster(out["OUTPUT_ERROR"]), read_raster(out["OUTPUT_VARIANCE"])
    np.testing.assert_allclose(error.values**2, variance.values, rtol=1e-5, atol=1e-7)
    assert np.nanmax(error.values) > 0 and tag(error, "UNIT") == "t/ha"
    for output, unit in (("OUTPUT_ERROR", "t/ha"), ("OUTPUT_VARIANCE", "(t/ha)²")):
        dataset = gdal.Open(out[output])
        assert dataset.GetRasterBand(1).GetUnitType() == unit
        assert all(unit in label for label in legend_of(out[output])[1:])


def test_the_legend_has_round_breaks_the_unit_and_the_cutoff(run, triangle):
    outputs = dict.fromkeys(("OUTPUT_MEAN", "OUTPUT_PROBABILITY", "OUTPUT_HTML"), NEW)
    out = run("multigaussiankriging", **triangle, UNIT="<b>t</b>", CUTOFF=33, **outputs)
    heading, *entries = legend_of(out["OUTPUT_MEAN"])
    assert "Gray" not in heading
    expected = [f"{value} <b>t</b>" for value in (10, 20, 30, 33, 40, 50, 60, 70)]
    expected[3] += " ◄ cutoff"
    assert entries == expected
    assert legend_of(out["OUTPUT_PROBABILITY"])[1:] == ["0", "0.2", "0.4", "0.6", "0.8", "1"]
    page = Path(out["OUTPUT_HTML"]).read_text("utf-8")
    assert "&lt;b&gt;t" in page and "<b>t" not in page


def test_each_method_names_its_layers_and_later_maps_keep_that_name(run, triangle, project):
    def loaded(name, output, **given):
        out = run(name, **given, **{output: QgsProcessingOutputLayerDefinition(NEW, project)})
        return out.context.layerToLoadOnCompletionDetails(out[output]).name

    given = {**triangle, "CELL_SIZE": 40}
    assert [loaded("kriging", "OUTPUT", **given, METHOD=method) for method in (0, 2)] == [
        "crop: estimate – Kriging",
        "crop: estimate – Kriging, Universal",
    ]
    assert loaded("inversedistance", "OUTPUT", **given) == "crop: estimate – Inverse distance"
    stack = run("gaussiansimulation", **given, UNIT="t", REALIZATIONS=4, OUTPUT=NEW)["OUTPUT"]
    assert (
        loaded("riskmaps", "OUTPUT_PROBABILITY", INPUT=stack, CUTOFF=30)
        == "crop: probability above 30 t – Gaussian simulation"
    )


def test_the_overlap_takes_a_standard_error_for_its_variance(run, triangle):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_ERROR", "OUTPUT_VARIANCE"), NEW)
    made = [run(name, **triangle, **outputs) for name in ("kriging", "inversedistance")]
    estimates = [each["OUTPUT"] for each in made]
    by_error, by_variance = (
        run("overlapuncertainty", ESTIMATES=estimates, VARIANCES=[each[key] for each in made])
        for key in ("OUTPUT_ERROR", "OUTPUT_VARIANCE")
    )
    assert by_error["MEAN_OVERLAP"] == pytest.approx(by_variance["MEAN_OVERLAP"], rel=1e-5)


def test_an_empty_clip_follows_the_outline_unless_an_extent_is_given(run, triangle):
    given = {"INPUT": triangle["INPUT"], "FIELD": "crop", "CELL_SIZE": 10, "OUTPUT": NEW}
    extent = triangle["INPUT"].extent()
    cases = [{}, {"CLIP": 0}, {"EXTENT": extent}, {"EXTENT": extent, "CLIP": 1}]
    maps = [read_raster(run("automaticmap", **given, **each)["OUTPUT"]) for each in cases]
    assert [np.isnan(each.values).any() for each in maps] == [True, False, False, True]


def test_the_legend_of_a_large_map_knows_its_one_highest_cell(run, triangle):
    given = {**triangle, "MODEL": "sph(3)", "CELL_SIZE": 0.25, "MAX_NEIGHBOURS": 2, "METHOD": 1}
    path = run("kriging", **given, OUTPUT=NEW)["OUTPUT"]
    top, highest = legend_of(path)[-1], read_raster(path).values.max()
    assert top.endswith(f"(up to {highest:.4g})")
