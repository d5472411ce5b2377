"""The plots, kept in step with the session, and their drags turned into edits."""

from __future__ import annotations

from contextlib import suppress

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ...core.messages import InputError, tr
from ...core.models import Model
from ..plots.experimental import gaussian_indicator_curve
from ..plots.pull import Pull
from ..plots.thresholds import ThresholdsPlot, ThresholdsScene
from ..plots.variogram import VariogramPlot, VariogramScene
from ..plots.variogram_map import MapCells, MapScene, VariogramMapPlot
from . import edits
from .findings import Findings
from .session import Session

_MOST_PANELS = 3  # in plan, vertical, and along drillholes


class Views(QSplitter):
    """The variograms, and beside them tabs with whatever else is to follow an edit."""

    def __init__(self, session: Session, validation: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session = session
        self.variograms = [VariogramPlot() for _ in range(_MOST_PANELS)]
        self.enlarged = [VariogramPlot() for _ in range(_MOST_PANELS)]
        self.map, self.thresholds = VariogramMapPlot(), ThresholdsPlot()
        self.tabs, self.side, self.sweep = QTabWidget(), QTabWidget(), QComboBox()
        sheet, multiples = QWidget(), QWidget()
        self._grid, column = QGridLayout(sheet), QVBoxLayout(multiples)
        for layout in (self._grid, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(2)
        self._grid.addWidget(self.variograms[0], 0, 0, 1, 2)
        self._grid.addWidget(self.variograms[1], 1, 0)
        self._grid.addWidget(self.variograms[2], 1, 1)
        for plot in self.enlarged:  # or one that never gets a tab would outlive the window
            plot.setParent(sheet)
            plot.hide()
        column.addWidget(self.sweep)
        column.addWidget(self.thresholds)
        self.tabs.addTab(sheet, "")
        self.side.addTab(self.map, tr("Variogram map"))
        self.side.addTab(multiples, "")
        self.side.addTab(validation, tr("Cross-validation"))
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.side.setUsesScrollButtons(False)
        self.addWidget(self.tabs)
        self.addWidget(self.side)
        self.setCollapsible(0, False)

        for plot in (*self.variograms, *self.enlarged, self.map):
            plot.grabbed.connect(lambda index: session.select(structure=index))
            plot.dragged.connect(self._drag)
            plot.dropped.connect(lambda kept: session.settle() if kept else session.preview(None))
        self.thresholds.picked.connect(self._pick)
        self.sweep.activated.connect(self._show)
        session.changed.connect(self._show)
        session.background.busy.connect(self._show)
        self._show()

    def _drag(self, pull: Pull) -> None:
        if self._session.findings is not None:
            with suppress(InputError):  # the model stays at its last valid state
                self._session.preview(edits.pulled(pull, self._session.findings.dimensions))

    def _pick(self, threshold: int) -> None:
        if self._session.findings and self._session.findings.variograms.thresholds:
            self._session.select(threshold=threshold)

    def _show(self) -> None:
        session = self._session
        findings, model = session.findings, session.model
        indicators = session.choices is not None and session.choices.transform == "indicator"
        self.side.setTabText(1, tr("All thresholds") if indicators else tr("Bi-Gaussian"))
        self.tabs.setTabText(0, tr("Variogram"))
        plots = [*self.variograms, self.map, self.thresholds]
        for plot in plots:
            plot.scene, plot.excuse = None, ""
        if findings is not None and model is not None:
            self._show_variograms(findings, model)
            self._show_map(model)
            self._show_thresholds(findings, model)
        elif session.choices is None:
            self.variograms[0].excuse = tr("Choose a point layer and a field.")
        elif session.background.is_busy:
            self.variograms[0].excuse = tr("Computing…")
        for plot in self.variograms[1:]:
            plot.setVisible(plot.scene is not None)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, int(self.variograms[2].scene is not None))
        self.sweep.setVisible(self.thresholds.scene is not None and self.sweep.count() > 1)
        self._show_enlarged()
        for plot in (*plots, *self.enlarged):
            plot.update()

    def _show_enlarged(self) -> None:
        """Several plots are too low to drag in on a small screen, so each has a tab too."""
        scenes = [plot.scene for plot in self.variograms if plot.scene is not None]
        scenes = scenes if len(scenes) > 1 else []
        while self.tabs.count() > 1 + len(scenes):
            self.tabs.removeTab(self.tabs.count() - 1)
        for tab, (plot, scene) in enumerate(zip(self.enlarged, scenes), 1):
            if tab == self.tabs.count():
                self.tabs.addTab(plot, "")
            plot.scene = scene
            self.tabs.setTabText(tab, scene.panel.name)

    def _show_variograms(self, findings: Findings, model: Model) -> None:
        session, titles = self._session, findings.variograms.titles
        label = tr("Semivariance / sill") if titles else tr("Semivariance")
        name = f"{findings.quantity} {titles[session.threshold]}" if titles else findings.quantity
        self.tabs.setTabText(0, tr("Variogram: {quantity}", quantity=name.replace("&", "&&")))
        for plot, panel in zip(self.variograms, findings.variograms.panels):
            plot.scene = VariogramScene(
                panel,
                session.threshold,
                findings.variance,
                model,
                session.fixed_sill,
                findings.distance_label,
                label,
            )

    def _show_map(self, model: Model) -> None:
        cells = self._session.map
        if not isinstance(cells, MapCells):
            self.map.excuse = cells or (
                tr("Computing…") if self._session.background.is_busy else ""
            )
            return
        ranged = [k for k, each in enumerate(model.structures) if each.shape != "nug"]
        wanted = self._session.structure, edits.main_index(model)
        chosen = next((index for index in wanted if index in ranged), None)
        self.map.scene = MapScene(cells, model, chosen)

    def _show_thresholds(self, findings: Findings, model: Model) -> None:
        session, chosen = self._session, None
        if findings.bigaussian is not None:
            found = findings.bigaussian
            curves = [gaussian_indicator_curve(model, table) for table in found.curves]
        elif findings.variograms.thresholds and session.document is not None:
            found, chosen = findings.variograms, session.threshold
            curves = [each.variogram for each in session.document.draft.models]
            curves[chosen] = model.variogram
        else:
            self.thresholds.excuse = tr(
                "With the normal score transform, this sets the variograms of indicators against "
                "those that the model implies for a Gaussian field."
            )
            return
        names = [panel.name for panel in found.panels]
        if names != [self.sweep.itemText(k) for k in range(self.sweep.count())]:
            self.sweep.clear()
            self.sweep.addItems(names)
        panel, labels = found.panels[self.sweep.currentIndex()], findings.distance_label
        self.thresholds.scene = ThresholdsScene(
            panel, found.titles, curves, chosen, labels, tr("Semivariance / sill")
        )
