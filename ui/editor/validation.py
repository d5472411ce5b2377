"""Cross-validation of the model, beside that of the models before it."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.crossvalidation import CrossValidation
from ...algorithms.parts import Choice
from ...core.messages import InputError, tr
from ...jobs.names import method_names
from ..background import Background
from ..numbers import number_text
from ..plots.scatter import Cloud, ScatterPlot
from .computing import VALIDATED_METHODS, Request
from .findings import Validation
from .inputs import fitting
from .session import Session

# Each score's ideal value.
_IDEALS = {"RMSE": 0.0, "BIAS": 0.0, "CRPS": 0.0, "MSSE": 1.0, "COVERAGE": 0.9}


class ValidationPanel(QWidget):
    """`results` are all of the same samples and scheme, the oldest first."""

    failed = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.background = session, Background(self)
        self.results: list[Validation] = []
        self.scheme, self.plot, self.verdict = fitting(QComboBox()), ScatterPlot(), QLabel()
        self.table = QTableWidget(0, len(_IDEALS))
        self._list_schemes()
        self._set_up_table()
        self.plot.excuse = tr("“Cross-validate” predicts each sample from the others.")
        self.verdict.setWordWrap(True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.scheme)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.verdict)
        layout.addWidget(self.table)
        self.scheme.activated.connect(self._start_again)
        self.table.cellDoubleClicked.connect(self._restore)
        session.restarted.connect(self._forget)
        session.changed.connect(self._show)
        self._show()

    def _list_schemes(self) -> None:
        parts = CrossValidation().parts()
        (choice,) = (part for part in parts if isinstance(part, Choice) and part.name == "SCHEME")
        for index, (key, label) in enumerate(choice.options.items()):
            if key != "hold-out":
                self.scheme.addItem(label, index)

    def _set_up_table(self) -> None:
        headings = [
            (tr("RMSE"), tr("Root mean square error")),
            (tr("Bias"), tr("Mean of estimate minus truth")),
            (tr("CRPS"), tr("Mean continuous ranked probability score")),
            (tr("MSSE"), tr("Mean squared standardised error. It is 1 for honest variances.")),
            ("90%", tr("Share of the samples within their 90% intervals")),
        ]
        table = self.table
        for column, (heading, meaning) in enumerate(headings):
            table.setHorizontalHeaderItem(column, QTableWidgetItem(heading))
            table.horizontalHeaderItem(column).setToolTip(meaning)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setStretchLastSection(True)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        line = self.fontMetrics().height()
        table.verticalHeader().setMinimumSectionSize(line)
        table.verticalHeader().setDefaultSectionSize(line + 6)
        table.setFixedHeight(5 * (line + 6) + 4)

    def start(self) -> None:
        """Score the model, and the first one too if there is nothing yet to compare it with."""
        choices, document = self._session.choices, self._session.document
        if choices is None or document is None:
            return
        scored = [each.draft for each in self.results]
        wanted = dict.fromkeys([*([] if scored else [document.first]), document.draft])
        drafts = [draft for draft in wanted if draft not in scored]
        if not drafts:
            return
        try:
            work = partial(Request.of(choices).validate, drafts, self.scheme.currentData())
        except InputError as error:
            self.failed.emit(error)
            return
        self.background.start(work, self._add, self.failed.emit)

    def _start_again(self) -> None:
        self._forget()
        self.start()

    def _forget(self) -> None:
        self.background.cancel()
        self.results = []
        self._add([])

    def _add(self, validations: list[Validation]) -> None:
        self.results += validations
        self.table.setRowCount(len(self.results))
        for column, (name, ideal) in enumerate(_IDEALS.items()):
            gaps = [abs(each.scores[name] - ideal) for each in self.results]
            for row, each in enumerate(self.results):
                score = each.scores[name]
                item = QTableWidgetItem(
                    f"{score:.1%}" if name == "COVERAGE" else number_text(score)
                )
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                hint = tr("Double-click to return to this model.")
                item.setToolTip("\n".join([*each.draft.text(4).split(" | "), hint]))
                font = item.font()
                font.setBold(len(gaps) > 1 and gaps[row] == min(gaps))
                item.setFont(font)
                self.table.setItem(row, column, item)
        self.table.scrollToBottom()
        self._show()

    def _restore(self, row: int) -> None:
        self._session.restore(self.results[row].draft)

    def _show(self) -> None:
        document, results = self._session.document, self.results
        draft = document.draft if document else None
        now = next((k for k, each in enumerate(results) if each.draft == draft), None)
        marks = ["▸ " * (k == now) + str(k + 1) for k in range(len(results))]
        self.table.setVerticalHeaderLabels(marks)
        last = len(results) - 1 if now is None else now
        shown = [k for k in (last - 1 if last else 1, last) if 0 <= k < len(results)]
        clouds = [
            Cloud(tr("Model {number}", number=k + 1), results[k].measured, results[k].estimate)
            for k in shown
        ]
        self.plot.scene = clouds or None
        self.plot.update()
        self.table.setVisible(bool(results))
        self.verdict.setVisible(bool(results))
        if results and document:
            method = method_names()[VALIDATED_METHODS[document.transform]]
            stale = tr("The model has changed since it was cross-validated.")
            self.verdict.setText(stale if now is None else self._comparison(method, shown))

    def _comparison(self, method: str, shown: list[int]) -> str:
        if len(shown) < 2:
            return tr("{method}. Cross-validate another model to compare.", method=method)
        before, after = (self.results[k].scores for k in shown)
        change = {name: after[name] / (before[name] or 1) - 1 for name in ("RMSE", "CRPS")}
        return tr(
            "{method}. Against model {number}: RMSE {rmse:+.2%}, CRPS {crps:+.2%}.",
            method=method,
            number=shown[0] + 1,
            rmse=change["RMSE"],
            crps=change["CRPS"],
        )
