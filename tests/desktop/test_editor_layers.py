"""The variogram editor while its layer changes under it, or gains heights."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QTextBrowser

from support import editor as ui
from support.desktop import settle
from support.examples import places, soil_table
from support.layers import point_layer

open_editor = ui.open_editor
MODEL = "2000 nug + 8000 sph(800)"


@pytest.fixture
def layer(soil, project, iface):
    """A copy of the example that can be edited."""
    copy = project.addMapLayer(soil.materialize(QgsFeatureRequest()))
    iface.setActiveLayer(copy)
    return copy


@pytest.fixture
def editor(layer, open_editor):
    return ui.set_model(open_editor(), MODEL)


def after(editor):
    settle()
    return ui.idle(editor)


def test_a_model_follows_its_renamed_field_and_outlives_it(editor, layer):
    index = layer.fields().lookupField("lead")
    layer.startEditing()
    layer.renameAttribute(index, "pb")
    assert after(editor).session.findings.quantity == "pb"
    assert ui.model_text(editor) == MODEL and editor.session.document.name.startswith("pb of")
    assert layer.commitChanges()
    layer.startEditing()
    assert layer.deleteAttribute(0)
    assert after(editor).session.findings.quantity == "pb" and ui.model_text(editor) == MODEL

    assert layer.deleteAttribute(layer.fields().lookupField("pb"))
    assert "“pb” was removed" in ui.said(after(editor)) and editor.session.findings is None
    assert ui.model_text(editor) == MODEL and editor.commands["save"].isEnabled()
    layer.rollBack()
    ui.pick(after(editor).form.inputs["FIELD"], "pb")
    assert after(editor).session.findings.quantity == "pb" and ui.model_text(editor) == MODEL


def test_another_unit_is_told_in_full(editor, layer):
    editor.resize(900, 700)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:2263"))
    assert "were set in “metre”" in ui.said(after(editor)) and ui.model_text(editor) == MODEL
    settle(0.1)
    text = editor.messages.currentItem().findChild(QTextBrowser)
    assert text.document().size().height() > 2 * text.fontMetrics().height()
    assert text.verticalScrollBar().maximum() == 0


def test_each_plot_of_a_3d_layer_has_a_tab_to_drag_in(editor):
    views = editor.views
    assert views.tabs.count() == 1
    ui.pick(editor.form.inputs["Z_FIELD"], "arsenic")
    ui.set_model(after(editor), "2000 nug + 8000 sph(800, 800, 5)")
    assert views.tabs.count() == 3 and views.tabs.tabText(2) == "Vertical"
    views.tabs.setCurrentIndex(2)
    plot = views.tabs.currentWidget()
    (nugget,), (vertical,) = ui.handles(plot, "Nugget"), ui.handles(plot, "Range")
    ui.drag(plot, vertical, QPointF((nugget.x() + vertical.x()) / 2, vertical.y()))
    *horizontal, height = editor.session.model.structures[1].ranges
    assert horizontal == [800, 800] and height < 3
    QTest.keyClick(editor.form.inputs["Z_FIELD"], Qt.Key.Key_Home)
    assert after(editor).views.tabs.count() == 1


def test_a_message_names_an_option_that_the_form_has(project, iface, open_editor):
    lead = soil_table()["lead"]
    limits = point_layer(places(soil_table()), lead=np.where(lead < 40, -40, lead))
    iface.setActiveLayer(project.addMapLayer(limits))
    editor = after(open_editor())
    box = editor.form.inputs["NEGATIVE_LIMITS"]
    assert f"“{box.text()}”" in str(ui.said(editor))
    box.setChecked(True)
    assert box.text() not in str(ui.said(after(editor)))
