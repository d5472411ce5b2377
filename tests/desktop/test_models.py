"""The ready models, against their steps run one by one."""

import json
from pathlib import Path

import numpy as np
import processing
import pytest
from processing.modeler.ModelerDialog import ModelerDialog
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from support.desktop import choose, layers_from_top, open_windows, run_dialog
from support.layers import read_columns, read_raster
from support.running import Log

SMALL = {"FIELD": "lead", "CUTOFF": 200, "CELL_SIZE": 60, "REALIZATIONS": 20, "SEED": 1}
PRESELECTED = {"CLIP": 1, "SEARCH": 1}


def run_model(name, **parameters):
    return run_dialog(processing.createAlgorithmDialog(f"indikrig:{name}", parameters))


def new_layers(project, *old):
    return {layer.name(): layer for layer in layers_from_top(project) if layer not in old}


def assert_same_values(first, second):
    np.testing.assert_array_equal(read_raster(first).values, read_raster(second).values)


def assert_was_given(model_file, raster):
    tags = read_raster(raster).tags
    assert json.loads(tags["INDIKRIG_PARAMETERS"])["MODEL_FILE"] == Path(model_file).name
    assert rounded(tags["INDIKRIG_SAVED_MODEL"]) == rounded(Path(model_file).read_text())


def rounded(model):
    return json.loads(model, parse_float=lambda number: f"{float(number):.10g}")


@pytest.fixture
def parcels(project, examples):
    return project.addMapLayer(QgsVectorLayer(str(examples / "parcels.geojson"), "parcels"))


def test_risk_assessment(project, soil, parcels, run):
    # A field of this name must not be taken for the model's own weights.
    soil.addExpressionField("1", QgsVectorLayer("None?field=weight:int", "", "memory").fields()[0])
    results = run_model("riskassessment", INPUT=soil, ZONES=parcels, **SMALL)
    layers = new_layers(project, soil, parcels)
    assert [(name, layer.renderer().type()) for name, layer in layers.items()] == [
        ("lead: probability above 200 – Indicator simulation", "singlebandpseudocolor"),
        ("lead: zones, probability of a mean above 200 – Indicator simulation", "graduatedSymbol"),
        ("lead: mean (E-type) – Indicator simulation", "singlebandpseudocolor"),
        ("lead: 20 realizations – Indicator simulation", "singlebandpseudocolor"),
    ]
    for step in ("variograms", "check", "simulate", "zones"):
        assert "<img" in Path(results[f"{step}:OUTPUT_HTML"]).read_text("utf-8")
    assert_was_given(results["variograms:OUTPUT_MODEL"], results["simulate:OUTPUT"])

    alone = run("indicatorsimulation", INPUT=soil, **SMALL, **PRESELECTED)
    assert_same_values(results["risk:OUTPUT_PROBABILITY"], alone["OUTPUT_PROBABILITY"])
    zones = run("zonalrisk", INPUT=alone["OUTPUT"], ZONES=parcels)
    loaded = list(layers.values())[1]
    assert read_columns(loaded)["prob"] == read_columns(zones.layer())["prob"]
    legend = [each.label() for each in loaded.renderer().ranges()]
    assert legend == ["≤ 0.2", "0.2 – 0.4", "0.4 – 0.6", "0.6 – 0.8", "> 0.8"]


@pytest.mark.parametrize("given", ["nothing", "a file", "a selection"])
def test_the_zones_step_runs_whenever_zones_are_given(soil, parcels, given):
    parcels.selectByIds([1, 2])
    zones, count = {
        "nothing": (None, 0),
        "a file": (parcels.source() + "|layername=parcels", 48),
        "a selection": (QgsProcessingFeatureSourceDefinition(parcels.id(), True), 2),
    }[given]
    outputs = {"zones:OUTPUT": "TEMPORARY_OUTPUT"}
    results = processing.run(
        "indikrig:riskassessment", {"INPUT": soil, "ZONES": zones, **SMALL, **outputs}
    )
    assert len(results.get("zones:OUTPUT", [])) == count


def test_krige_with_validation(project, soil, run):
    results = run_model("krigewithvalidation", INPUT=soil, FIELD="lead", CELL_SIZE=60)
    residuals, *rasters = new_layers(project, soil).values()
    assert [layer.name() for layer in rasters] == [
        "lead: estimate – Kriging",
        "lead: standard error – Kriging",
    ]
    model = results["variogram:OUTPUT_MODEL"]
    assert_was_given(model, results["krige:OUTPUT"])
    assert results["CHILD_INPUTS"]["validate"]["MODEL_FILE"] == model

    alone = run("kriging", INPUT=soil, FIELD="lead", CELL_SIZE=60, MODEL_FILE=model, **PRESELECTED)
    assert_same_values(results["krige:OUTPUT"], alone["OUTPUT"])
    validated = run("crossvalidation", INPUT=soil, FIELD="lead", SEARCH=1, MODEL_FILE=model)
    assert read_columns(residuals)["estimate"] == read_columns(validated.layer())["estimate"]


def test_a_model_needs_only_its_data_and_reports_a_step_that_fails(soil):
    results = processing.run("indikrig:riskassessment", {"INPUT": soil, "FIELD": "lead"})
    assert 0.4 < np.nanmean(read_raster(results["risk:OUTPUT_PROBABILITY"]).values) < 0.6
    assert Path(results["check:OUTPUT_HTML"]).is_file()
    log, too_few = Log(), {"INPUT": soil.materialize(QgsFeatureRequest().setLimit(2))}
    with pytest.raises(QgsProcessingException) as failure:
        processing.run("indikrig:krigewithvalidation", {**too_few, "FIELD": "lead"}, feedback=log)
    said = "".join([*log.lines, str(failure.value)])  # releases differ in where they say it
    assert "at least 3 are needed" in said and "Traceback" not in said


@pytest.mark.parametrize("name", ["riskassessment", "krigewithvalidation"])
def test_a_copy_opens_in_the_designer_whole_and_without_a_file(plugin, name):
    ready = QgsApplication.processingRegistry().algorithmById(f"indikrig:{name}")
    choose(plugin, "Edit a copy of a ready model", ready.displayName())
    [designer] = open_windows(ModelerDialog)
    assert designer.model().validate() == (True, [])
    assert designer.model().childAlgorithms().keys() == ready.childAlgorithms().keys()
    assert designer.model().sourceFilePath() == ""
    designer.close()


def test_the_models_outlast_a_refresh_of_the_toolbox(plugin):
    plugin.provider.refreshAlgorithms()
    model = plugin.provider.algorithm("krigewithvalidation")
    assert model.outputDefinition("krige:OUTPUT") is not None
