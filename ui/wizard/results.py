"""The last step: where the results go, and what came of the run."""

from __future__ import annotations

import itertools
import os
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QStandardPaths, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from ...core.messages import InputError, tr
from .running import Outcome
from .widgets import Notice, Step, label

FILES = {
    "OUTPUT": "assessment.gpkg",
    "OUTPUT_FOLDER": "maps",
    "OUTPUT_HTML": "report.html",
    "OUTPUT_PDF": "report.pdf",
}


class ResultsStep(Step):
    def __init__(self) -> None:
        super().__init__(
            tr("Where do the results go?"),
            tr(
                "The folder gets the report as PDF and HTML, the polygons as a GeoPackage, and the "
                "maps. The layers are added to this project."
            ),
        )
        self._suggested, self._results = "", dict[str, Any]()
        self.title = QLineEdit()
        self.title.setPlaceholderText(tr("Site assessment"))
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.add_layout = QCheckBox(tr("Add a print layout that I can edit"))
        self.add_layout.setChecked(True)
        form = self.form()
        form.addRow(tr("Title of the report"), self.title)
        form.addRow(tr("Folder"), self.folder)
        form.addRow(self.add_layout)

        self.bar, self.answer, self.notice = QProgressBar(), label(), Notice()
        self.open_report = QPushButton(tr("Open the report"))
        self.open_report.clicked.connect(lambda: _open(self._results["OUTPUT_PDF"]))
        open_folder = QPushButton(tr("Open the folder"))
        open_folder.clicked.connect(lambda: _open(os.path.dirname(self._results["OUTPUT_PDF"])))
        self._buttons = QWidget()
        row = QHBoxLayout(self._buttons)
        row.setContentsMargins(0, 0, 0, 0)
        for button in (self.open_report, open_folder):
            button.setAutoDefault(False)
            row.addWidget(button)
        for widget in (self.bar, self.answer, self._buttons, self.notice):
            self.column.addWidget(widget)
        self.column.addStretch()
        self.clear()

    def suggest_folder(self, samples: Path | None) -> None:
        """A new one beside the samples' file or the project, unless the user has chosen one."""
        if self.folder.filePath() != self._suggested:
            return
        documents = QStandardPaths.writableLocation(
            QStandardPaths.StandardLocation.DocumentsLocation
        )
        homes = [samples and samples.parent, QgsProject.instance().homePath(), documents]
        home = Path(next((h for h in homes if h and os.access(h, os.W_OK)), Path.home()))
        name = tr("Site assessment")
        names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        self._suggested = str(next(home / each for each in names if not (home / each).exists()))
        self.folder.setFilePath(self._suggested)

    def parameters(self) -> dict[str, Any]:
        folder = Path(self.folder.filePath().strip())
        if not folder.is_absolute():
            raise InputError("Choose a folder for the results.")
        return {
            "TITLE": self.title.text().strip() or None,
            "SEED": 1,  # so that the same choices give the same report
            "ADD_LAYOUT": self.add_layout.isChecked(),
            **{name: str(folder / file) for name, file in FILES.items()},
        }

    def clear(self, running: bool = False) -> None:
        self.bar.setValue(0)
        self.bar.setVisible(running)
        self.answer.hide()
        self._buttons.hide()
        self.notice.tell("")

    def show_outcome(self, outcome: Outcome) -> None:
        self.clear()
        self.notice.tell(outcome.error or "\n\n".join(outcome.warnings), bool(outcome.error))
        if not outcome.error:
            self._results = outcome.results
            self.answer.setText(outcome.results["ANSWER"])
            self.answer.show()
            self._buttons.show()
            self.open_report.setFocus()


def _open(path: str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
