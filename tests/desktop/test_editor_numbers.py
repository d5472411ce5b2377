"""What the variogram editor shows and hands over, against what the algorithms give."""

import csv
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsPoint, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtTest import QTest

from indikrig.core.models import Model, SavedModel
from indikrig.ui.plots.experimental import gaussian_indicator_curve
from support import editor as ui
from support.desktop import click, run_dialog

editor, open_editor = ui.editor, ui.open_editor
MODEL = "0.1 nug + 0.9 sph(1200, 600, azimuth=60)"


def table(path, keep=lambda row: True):
    with open(path, newline="", encoding="utf-8-sig") as file:
        rows = list(filter(keep, csv.DictReader(file)))
    assert rows
    return lambda name: np.array([float(row[name]) for row in rows])


def plotted(panels, variable, curve):
    """The pairs, marks and curve at every lag that has pairs, in the order of the tables."""
    series = [(each, each.pairs > 0) for panel in panels for each in panel.series]
    columns = [
        (each.pairs[used], each.values[variable, used], each.along(curve, each.distances[used]))
        for each, used in series
    ]
    return [np.concatenate(column) for column in zip(*columns)]


def assert_shows(editor, path):
    scenes = [plot.scene for plot in editor.views.variograms if plot.isVisible()]
    shown = plotted([scene.panel for scene in scenes], 0, scenes[0].model.variogram)
    for name, values in zip(("pairs", "experimental", "model"), shown):
        assert values == pytest.approx(table(path)(name), rel=1e-5), name


def point_layer(project, iface, kind, rows):
    layer = QgsVectorLayer(f"{kind}&field=hole:string&field=grade:double", "made", "memory")
    for place, hole, grade in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry(QgsPoint(*map(float, place))))
        feature.setAttributes([hole, float(grade)])
        layer.dataProvider().addFeature(feature)
    iface.setActiveLayer(project.addMapLayer(layer))
    return layer


def test_fit_variograms_and_map_are_the_algorithms(editor, soil, run, tmp_path):
    lags = {"AZIMUTHS": "0 45 90", "LAG": 70, "ANGLE_TOLERANCE": 20}
    ui.pick(editor.form.transform, "Logarithm")
    for name, value in lags.items():
        ui.type_in(editor.form.inputs[name], str(value))
    ui.idle(editor)
    given = {"INPUT": soil, "FIELD": "lead", "TRANSFORM": 2}
    result = run("variogram", **given, **lags, OUTPUT_TABLE=tmp_path / "lags.csv")
    assert str(editor.session.model) == result["MODEL_TEXT"]
    assert_shows(editor, result["OUTPUT_TABLE"])
    raster = gdal.Open(run("variogrammap", **given, OUTPUT=tmp_path / "map.tif")["OUTPUT"])
    values, pairs = raster.ReadAsArray()
    cells = editor.views.map.scene.cells
    assert cells.cell == raster.GetGeoTransform()[1]
    assert cells.values[pairs > 0] == pytest.approx(values[pairs > 0], rel=1e-6)


def test_bigaussian_curves_follow_the_model_and_open_its_algorithms(editor, soil, run, tmp_path):
    ui.pick(editor.form.transform, "Normal score")
    ui.type_in(editor.form.thresholds, "p20 p80")
    ui.type_in(editor.form.inputs["LAG"], "80")
    ui.set_model(ui.idle(editor), MODEL)
    given = {"MODEL": MODEL, "THRESHOLDS": "p20 p80", "LAG": 80}
    options = {"BOOTSTRAP": 0, "STANDARDIZE": True, "OUTPUT_TABLE": tmp_path / "curves.csv"}
    path = run("bigaussiancheck", INPUT=soil, FIELD="lead", **given, **options)["OUTPUT_TABLE"]
    scene = editor.views.thresholds.scene
    assert len(scene.curves) == 2
    for index, curve in enumerate(scene.curves):
        own = table(path, lambda r, k=index: r["p"] == r["q"] and (float(r["p"]) > 0.5) == k)
        _, marks, line = plotted([scene.panel], index, curve)
        assert marks == pytest.approx(own("experimental"), rel=1e-5)
        assert line == pytest.approx(own("theoretical"), abs=1e-4)
    for name in ("multigaussiankriging", "gaussiansimulation", "bigaussiancheck"):
        ui.press(editor, name)
        parameters = editor.dialogs[-1].createProcessingParameters()
        assert editor.dialogs[-1].algorithm().name() == name
        assert (parameters["FIELD"], parameters["MODEL"]) == ("lead", MODEL)
    assert not editor.commands["kriging"].isVisible()


def test_the_median_of_a_gaussian_field_follows_sheppards_formula(editor):
    ui.pick(editor.form.transform, "Normal score")
    found = ui.idle(editor).session.findings.bigaussian
    assert found.shares[2] == 0.5
    lags = np.outer([10, 50, 200], [1, 0, 0])
    curve = gaussian_indicator_curve(Model.parse("exp(300)"), found.curves[2])
    assert curve(lags) == pytest.approx(2 / np.pi * np.arccos(np.exp(-lags[:, 0] / 100)))


def test_thresholds_are_edited_one_by_one_and_kriged(editor, soil, run, tmp_path):
    ui.pick(editor.form.transform, "Indicators")
    ui.type_in(editor.form.thresholds, "p30 200")
    ui.idle(editor)
    given = {"INPUT": soil, "FIELD": "lead", "THRESHOLDS": "p30 200"}
    result = run("indicatorvariograms", **given, OUTPUT_TABLE=tmp_path / "lags.csv")
    fitted = editor.session.document.draft.models
    expected = [each.with_sill(1).text(9) for each in Model.parse_several(result["MODEL_TEXT"])]
    assert [each.text(9) for each in fitted] == expected

    editor.views.side.setCurrentIndex(1)
    multiples = editor.views.thresholds
    multiples.repaint()
    QTest.mouseClick(multiples, ui.LEFT, ui.NO_KEYS, multiples.areas[1].center().toPoint())
    scene = editor.views.variograms[0].scene
    own = table(result["OUTPUT_TABLE"], lambda row: float(row["threshold_1"]) == 200)
    _, marks, line = plotted([scene.panel], scene.variable, scene.model.variogram)
    assert marks == pytest.approx(own("experimental") / own("sill"), rel=1e-5)
    assert line == pytest.approx(own("model") / own("sill"), rel=1e-5)

    mapped = run(
        "variogrammap", INPUT=soil, FIELD="lead", THRESHOLD="200", OUTPUT=tmp_path / "m.tif"
    )
    values, pairs = gdal.Open(mapped["OUTPUT"]).ReadAsArray()
    shown = ui.idle(editor).views.map.scene.cells.values * own("sill")[0]
    assert shown[pairs > 0] == pytest.approx(values[pairs > 0], rel=1e-5)

    ui.set_model(editor, "1 nug + 3 exp(500)")
    assert editor.session.document.draft.models == (
        fitted[0],
        Model.parse("0.25 nug + 0.75 exp(500)"),
    )
    ui.press(editor, "validate")
    text = f"{fitted[0]} | 1 nug + 3 exp(500)"
    scores = run("crossvalidation", **given, METHOD=[7], MODEL=text, OUTPUT="TEMPORARY_OUTPUT")
    assert ui.idle(editor).validation.results[-1].scores["CRPS"] == pytest.approx(scores["CRPS"])

    ui.press(editor, "indicatorkriging")
    parameters = editor.dialogs[-1].createProcessingParameters()
    kept = {name: parameters[name] for name in ("INPUT", "FIELD", "THRESHOLDS", "MODEL_FILE")}
    used = run("indicatorkriging", **kept, CELL_SIZE=300, OUTPUT_MODEL=tmp_path / "used.json")
    model = SavedModel.from_json(Path(used["OUTPUT_MODEL"]).read_text()).model
    assert tuple(model.thresholds) == editor.session.document.draft.thresholds
    assert model.models[1].with_sill(1).text() == "0.25 nug + 0.75 exp(500)"

    click(editor.panel.share)
    assert len(set(editor.session.document.draft.models)) == 1


def test_cross_validation_compares_with_the_automatic_model(editor, soil, run):
    fitted, typed = str(editor.session.model), "5000 nug + 5000 exp(300)"
    ui.set_model(editor, typed)
    ui.press(editor, "validate")
    panel = ui.idle(editor).validation
    given = {"INPUT": soil, "FIELD": "lead", "OUTPUT": "TEMPORARY_OUTPUT"}
    before, after = (run("crossvalidation", **given, MODEL=text) for text in (fitted, typed))
    for ours, theirs in zip(panel.results, (before, after)):
        for name in ("RMSE", "BIAS", "CRPS", "COVERAGE"):
            assert ours.scores[name] == pytest.approx(theirs[name])
    squares = [f["residual"] ** 2 / f["variance"] for f in after.layer().getFeatures()]
    assert panel.results[1].scores["MSSE"] == pytest.approx(np.mean(squares))
    assert f"RMSE {after['RMSE'] / before['RMSE'] - 1:+.2%}" in panel.verdict.text()
    assert [panel.table.item(row, 0).font().bold() for row in (0, 1)] == [True, False]

    first_row = panel.table.visualItemRect(panel.table.item(0, 0)).center()
    for act in (QTest.mouseClick, QTest.mouseDClick):
        act(panel.table.viewport(), ui.LEFT, ui.NO_KEYS, first_row)
    assert str(ui.idle(editor).session.model) == fitted
    ui.set_model(editor, "9000 sph(700)")
    assert "has changed since" in panel.verdict.text()


def test_a_selection_in_degrees_goes_on_to_lognormal_kriging(
    open_editor, project, iface, run, tmp_path
):
    random = np.random.default_rng(1)
    places = random.uniform((5, 50), (5.05, 50.03), (150, 2))
    grades = np.exp(np.sin(200 * places[:, 0]) + random.normal(0, 0.2, 150))
    layer = point_layer(project, iface, "Point?crs=EPSG:4326", zip(places, [""] * 150, grades))
    editor = open_editor()
    QTest.keyClick(editor.form.selected_only, Qt.Key.Key_Space)
    ui.pick(editor.form.transform, "Logarithm")
    assert "No feature of “made” is selected" in ui.said(ui.idle(editor))
    layer.selectByIds(list(range(1, 91)))
    findings = ui.idle(editor).session.findings
    assert (findings.count, findings.unit, ui.said(editor)) == (90, "metre", "")

    ui.press(editor, "kriging")
    dialog = editor.dialogs[-1]
    parameters = dialog.createProcessingParameters()
    assert parameters["LOGNORMAL"] and parameters["INPUT"].selectedFeaturesOnly
    given = {"INPUT": parameters["INPUT"], "FIELD": "grade", "TRANSFORM": 2}
    result = run("variogram", **given, OUTPUT_TABLE=tmp_path / "lags.csv")
    assert_shows(editor, result["OUTPUT_TABLE"])
    assert parameters["MODEL"] == Model.parse(result["MODEL_TEXT"]).text(6)
    assert Path(run_dialog(dialog)["OUTPUT"]).is_file()


def test_drillholes_have_a_vertical_range_and_a_dip(open_editor, project, iface, run, tmp_path):
    random = np.random.default_rng(2)
    rows = [
        ((x, y, -z), f"H{hole}", np.sin(z / 4 + x / 60) + random.normal(0, 0.3))
        for hole, (x, y) in enumerate(random.uniform(0, 300, (20, 2)))
        for z in range(0, 40, 2)
    ]
    layer = point_layer(project, iface, "PointZ?crs=EPSG:32631", rows)
    editor = open_editor()
    editor.form.inputs["STRING_FIELD"].setField("hole")
    ui.set_model(ui.idle(editor), "0.1 nug + 0.5 sph(90, 60, 10, azimuth=30)")
    vertical = editor.views.variograms[1]
    (start,), (origin,) = ui.handles(vertical, "Range"), ui.handles(vertical, "Nugget")
    ui.drag(vertical, start, QPointF((start.x() + origin.x()) / 2, start.y()))
    assert editor.session.model.structures[1].axes == pytest.approx((90, 60, 5), abs=0.15)

    ui.type_in(editor.panel.table.entry(1, "dip"), "-15")
    assert "dip -15°" in ui.idle(editor).views.variograms[0].scene.panel.series[0].label
    given = {"INPUT": layer, "FIELD": "grade", "STRING_FIELD": "hole"}
    model = str(editor.session.model)
    result = run("variogram", **given, MODEL=model, OUTPUT_TABLE=tmp_path / "lags.csv")
    assert_shows(editor, result["OUTPUT_TABLE"])
