"""The variogram editor under the mouse and the keyboard, and what must not be lost in it."""

import json

import numpy as np
import pytest
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QPushButton

from indikrig.algorithms.settings import engine_settings
from indikrig.core.models import Model, SavedModel
from indikrig.engine import pool
from indikrig.ui.engine_dialog import EngineDialog
from support import editor as ui
from support.desktop import click, open_windows, settle, until

editor, open_editor = ui.editor, ui.open_editor
MODEL = "2000 nug + 8000 sph(800, 400, azimuth=60)"
BUTTONS = QMessageBox.StandardButton


def undo(editor):
    QApplication.setActiveWindow(editor)  # there is no window manager to do it
    QTest.keyClick(editor.focusWidget() or editor, "z", Qt.KeyboardModifier.ControlModifier)


def button(editor, text):
    settle()
    [found] = [b for b in editor.messages.findChildren(QPushButton) if b.text() == text]
    return found


def test_drags_on_the_variogram_are_single_steps(editor):
    plot = ui.set_model(editor, MODEL).views.variograms[0]
    (nugget,), (major, minor) = ui.handles(plot, "Nugget"), ui.handles(plot, "Range")
    per_metre, per_unit = (major.x() - nugget.x()) / 800, (major.y() - nugget.y()) / 8000

    ui.drag(plot, minor, minor + QPointF(200 * per_metre, 3000 * per_unit), release=False)
    assert not editor.is_busy and plot.scene.model == editor.views.map.scene.model
    assert float(editor.panel.table.entry(1, "minor").text()) == pytest.approx(600, abs=5)
    QTest.mouseRelease(plot, ui.LEFT)
    low, structure = editor.session.model.structures
    assert (low.sill, structure.sill) == pytest.approx((2000, 11000), abs=60)
    assert structure.ranges == pytest.approx((800, 600), abs=5)
    dragged = ui.model_text(editor)
    undo(editor)
    assert ui.model_text(editor) == MODEL
    ui.press(editor, "redo")
    assert ui.model_text(editor) == dragged
    undo(editor)

    (nugget,) = ui.handles(plot, "Nugget")
    ui.drag(plot, nugget, nugget + QPointF(9, 1500 * per_unit))
    assert editor.session.model.nugget == pytest.approx(3500, abs=60)
    assert editor.session.model.sill == pytest.approx(10000)
    undo(editor)

    ui.drag(plot, major, major + QPointF(-40, 20), release=False)
    assert ui.model_text(editor) != MODEL
    QTest.keyClick(plot, Qt.Key.Key_Escape)
    QTest.mouseRelease(plot, ui.LEFT)
    assert ui.model_text(editor) == MODEL


def test_the_ellipse_sets_azimuth_and_ranges_and_the_directions_follow(editor):
    plot = ui.set_model(editor, "2000 nug + 8000 sph(800)").views.map
    assert [s.label for s in editor.views.variograms[0].scene.panel.series] == ["All directions"]
    (north,), (east,) = ui.handles(plot, "Major"), ui.handles(plot, "Minor")
    centre, radius = QPointF(north.x(), east.y()), east.x() - north.x()
    ui.drag(plot, east, centre + QPointF(radius / 2, 7))
    ui.drag(plot, north, centre + QPointF(1, 1) * 1.25 * radius / np.sqrt(2))
    structure = editor.session.model.structures[1]
    assert structure.ranges == pytest.approx((1000, 400), rel=0.02)
    assert structure.azimuth == 135
    series = ui.idle(editor).views.variograms[0].scene.panel.series
    assert [each.label for each in series] == ["Azimuth 135°", "Azimuth 45°"]


def test_typing_shows_at_once_and_mistakes_change_nothing(editor):
    table, text = ui.set_model(editor, MODEL).panel.table, editor.panel.text
    ui.type_in(table.entry(1, "major"), "950,5", enter=False)
    assert editor.views.variograms[0].scene.model.structures[1].ranges == (950.5, 400)
    QTest.keyClick(table.entry(1, "major"), Qt.Key.Key_Escape)
    assert (text.text(), table.entry(1, "major").text()) == (MODEL, "800")

    ui.type_in(table.entry(1, "major"), "-3")
    assert "positive ranges" in ui.said(editor) and table.entry(1, "major").text() == "800"
    ui.type_in(text, "5 nug + 7 sph(9")
    assert "closing bracket" in ui.said(editor) and ui.model_text(editor) == MODEL
    QTest.keyClick(text, Qt.Key.Key_End)
    QTest.keyClicks(text, "00)")
    QTest.keyClick(text, Qt.Key.Key_Return)
    assert (ui.model_text(editor), ui.said(editor)) == ("5 nug + 7 sph(900)", "")

    QTest.keyClick(table.entry(1, "major"), Qt.Key.Key_Up)
    assert ui.model_text(editor) == "5 nug + 7 sph(910)"
    undo(editor)
    undo(editor)
    assert ui.model_text(editor) == MODEL
    ui.type_in(ui.idle(editor).form.inputs["LAG"], "wide")
    assert "“wide” is not a number" in ui.said(ui.idle(editor))


def test_structures_of_every_kind_come_and_go(editor):
    fitted = editor.session.model
    panel = ui.set_model(editor, "8000 sph(800, 400, azimuth=60)").panel
    for action in panel.add.menu().actions():
        action.trigger()
        editor.repaint()
    shapes = sorted(each.shape for each in editor.session.model.structures)
    assert shapes == ["cub", "exp", "gau", "hol", "mat", "nug", "pow", "sph", "sph", "sta"]
    assert editor.session.model.sill == pytest.approx(8000)
    while panel.remove.isEnabled():
        click(panel.remove)
    ui.pick(panel.table.cellWidget(0, 0), "Matérn")
    place, notch = QPointF(5, 5), QPoint(0, -120)
    how = Qt.MouseButton.NoButton, ui.NO_KEYS, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(place, place, QPoint(), notch, *how)
    QApplication.sendEvent(panel.table.cellWidget(0, 0), wheel)  # which must leave the shape
    ui.type_in(panel.table.entry(0, "exponent"), "2.5")
    (left,) = editor.session.model.structures
    assert (left.shape, left.exponent, left.sill) == ("mat", 2.5, pytest.approx(8000))
    ui.press(ui.idle(editor), "fit")
    assert ui.idle(editor).session.model == fitted
    undo(editor)
    assert ui.idle(editor).session.model.structures == (left,)


def test_a_saved_model_serves_the_algorithms_and_opens_again(editor, soil, run, tmp_path):
    ui.pick(editor.form.transform, "Normal score")
    ui.set_model(ui.idle(editor), "0.2 nug + 0.8 exp(700)")
    ui.type_in(editor.panel.text, "1 pow(9, alpha=1)")
    assert "needs a model with a sill" in ui.said(editor)
    ui.type_in(editor.panel.table.entry(0, "sill"), "0.3", enter=False)
    assert editor.isWindowModified()
    ui.answer(tmp_path / "scores")
    ui.press(editor, "save")
    assert not editor.isWindowModified()
    path, used = tmp_path / "scores.json", tmp_path / "used.json"
    given = {"INPUT": soil, "FIELD": "lead", "CELL_SIZE": 300}
    run("multigaussiankriging", **given, MODEL_FILE=path, OUTPUT_MODEL=used)
    assert SavedModel.from_json(used.read_text()) == SavedModel.from_json(path.read_text())
    assert json.loads(path.read_text())["unit"] == "metre"

    ui.pick(editor.form.transform, "None")
    for text, complaint in (
        ("{", "not valid JSON"),
        (path.read_text().replace("metre", "foot"), "foot"),
    ):
        used.write_text(text)
        ui.idle(editor)
        ui.answer(used)
        ui.press(editor, "open")
        assert complaint in ui.said(editor) and editor.form.transform.currentText() == "None"
    ui.answer(path)
    ui.press(editor, "open")
    assert ui.idle(editor).form.transform.currentText() == "Normal score"
    assert ui.model_text(editor) == "0.3 nug + 0.7 exp(700)"

    run("indicatorvariograms", INPUT=soil, FIELD="lead", THRESHOLDS="90 200", OUTPUT_MODEL=used)
    ui.answer(used)
    ui.press(editor, "open")
    assert ui.idle(editor).session.findings.variograms.thresholds == (90, 200)
    assert editor.form.thresholds.text() == "90 200" and not editor.isWindowModified()


def test_edits_outlive_other_fields_a_removed_layer_and_a_close(editor, soil, project, tmp_path):
    ui.set_model(editor, MODEL)
    ui.pick(editor.form.inputs["FIELD"], "arsenic")
    assert ui.idle(editor).session.model.sill < 1000 and "is kept" in ui.said(editor)
    ui.pick(editor.form.inputs["FIELD"], "lead")
    assert ui.model_text(ui.idle(editor)) == MODEL

    project.addMapLayer(soil.clone())
    project.removeMapLayer(soil.id())
    assert "was removed" in ui.said(ui.idle(editor)) and not editor.commands["fit"].isEnabled()
    questions = ui.answer(BUTTONS.Cancel)
    assert not editor.close() and "lead of soil" in questions[0]
    ui.answer(BUTTONS.Save, tmp_path / "kept.json")
    assert editor.close()
    saved = SavedModel.from_json((tmp_path / "kept.json").read_text())
    assert saved == SavedModel(Model.parse(MODEL), "metre", "none")


def test_unloading_keeps_unsaved_edits_and_ends_the_jobs(editor, open_editor):
    ui.set_model(editor, "1234 nug + 5678 exp(432)")
    ui.press(editor, "validate")
    until(lambda: pool._busy)
    editor.shut_down()
    assert not pool._busy
    settle()
    assert sip.isdeleted(editor)
    folder = engine_settings().home / "unsaved models"
    texts = [SavedModel.from_json(path.read_text()).model.text() for path in folder.iterdir()]
    assert "1234 nug + 5678 exp(432)" in texts
    assert str(folder) in ui.said(open_editor(wait=False))


def test_jobs_can_be_overtaken_cancelled_and_orphaned(open_editor, soil, project):
    editor = open_editor(wait=False)
    assert editor.is_busy and editor.session.model is None
    click(editor.status.cancel)
    assert not editor.is_busy
    click(button(editor, "Try again"))
    ui.pick(editor.form.inputs["FIELD"], "arsenic")
    ui.press(editor, "fit")
    assert ui.idle(editor).session.findings.quantity == "arsenic"
    assert len(editor.session.documents) == 1

    ui.press(editor, "fit")
    assert editor.close() and not editor.is_busy
    editor.show()
    assert editor.is_busy
    project.removeMapLayer(soil.id())
    until(lambda: not pool._busy)
    assert ui.idle(editor).session.model is None and editor.form.layer.currentLayer() is None


def test_a_missing_engine_is_offered(open_editor, soil, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delenv("INDIKRIG_PYTHON")
        patch.setattr("indikrig.engine.interpreter.has_here", lambda packages: False)
        editor = open_editor()
        assert "needs its engine" in ui.said(editor)
        click(button(editor, "Set up the engine"))
        assert open_windows(EngineDialog)
    assert button(editor, "Try again").isVisible()
