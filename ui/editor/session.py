"""The editor's state: what is chosen, its model, what was computed, and what must be."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.messages import InputError, tr
from ...core.models import Model, SavedModel
from ..background import Background
from ..plots.variogram_map import MapCells
from .choices import Choices, Subject
from .computing import Request
from .document import Document, Draft, has_unit_sill
from .edits import main_index
from .findings import Findings


class Session(QObject):
    """Widgets call it, and redraw on `changed`.

    `threshold` and `structure` number the model and the structure that are being edited.
    """

    changed = pyqtSignal()
    restarted = pyqtSignal()  # other samples: what was said of the former ones is void
    edited = pyqtSignal()  # a step was added to the history
    failed = pyqtSignal(object)
    warned = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.background = Background(self)
        self.choices: Choices | None = None
        self.documents: dict[Subject, Document] = {}
        self.document: Document | None = None
        self.findings: Findings | None = None
        self.threshold = self.structure = 0
        self._preview: Model | None = None
        self._is_fitting = False
        self._measured: tuple[Any, ...] | None = None
        self._maps: dict[tuple[Any, ...], MapCells | str] = {}
        self.restarted.connect(self._forget_maps)

    @property
    def settled(self) -> Model | None:
        """The model without the change that is being dragged or typed."""
        return self.document.draft.models[self.threshold] if self.document else None

    @property
    def model(self) -> Model | None:
        return self._preview or self.settled

    @property
    def fixed_sill(self) -> bool:
        return self.document is not None and has_unit_sill(self.document.transform)

    @property
    def reach(self) -> float:
        """A length on the scale of the plots."""
        if self.findings is not None:
            return self.findings.variograms.panels[0].reach
        structures = self.settled.continuous if self.settled else ()
        return 3 * max((each.axes[0] for each in structures), default=1.0)

    @property
    def map(self) -> MapCells | str | None:
        """The present variable's map, the reason why it has none, or None until it is known."""
        return self._maps.get(self._map_key)

    @property
    def _map_key(self) -> tuple[Any, ...]:
        limits = self.document.draft.thresholds if self.document else ()
        return limits[self.threshold] if limits else None, self.choices and self.choices.map_lags

    def clear(self) -> None:
        self.documents.clear()
        self.document = self._preview = None
        self.choose(None)
        self.restarted.emit()

    def choose(self, choices: Choices | None, data_changed: bool = False) -> None:
        former, self.choices = self.choices, choices
        if choices is None:
            # The model stays, so that it can still be saved.
            self.cancel()
            self.findings = None
            if former is not None:
                self.restarted.emit()
        elif former is None or choices.subject != former.subject:
            self._enter(choices)
        elif data_changed or not choices.reads_as(former):
            self.restarted.emit()
            self.refresh()
        elif choices != former:
            self._compute(self._is_fitting)
        self.changed.emit()

    def _enter(self, choices: Choices) -> None:
        self.document = self.documents.get(choices.subject)
        self.findings = self._preview = None
        if self.document:
            self.document.name = choices.name  # its layer or field may have been renamed
        self.threshold = self.document.draft.middle if self.document else 0
        self._select_main()
        self.restarted.emit()
        self.refresh()

    def rename_fields(self, layer_id: str, names: dict[str, str]) -> None:
        self.documents = {
            subject.renamed(names) if subject.layer_id == layer_id else subject: document
            for subject, document in self.documents.items()
        }

    def fit(self) -> None:
        self._compute(True)

    def refresh(self) -> None:
        """Read the samples again. A model that nobody has touched is fitted again too."""
        self._compute(self.document is None or self.document.is_untouched, afresh=True)

    def cancel(self) -> None:
        self._is_fitting = False
        self.background.cancel()

    def open(self, choices: Choices, saved: SavedModel, path: str) -> None:
        """Make a file's model that of `choices`, as a step that can be undone."""
        document = self._adopt(choices, saved, afresh=False)
        document.path, self.choices = path, choices
        self._enter(choices)
        self.changed.emit()

    def select(self, threshold: int | None = None, structure: int | None = None) -> None:
        if threshold is not None and threshold != self.threshold:
            self.threshold, self._preview = threshold, None
            self._select_main()
            self._fetch_map()
        if structure is not None:
            self.structure = structure
        self.changed.emit()

    def preview(self, model: Model | None) -> None:
        """Show a change, or with None give it up. Raises InputError."""
        if model is not None and self.fixed_sill:
            model.require_bounded()
            model = model if abs(model.sill - 1) < 1e-12 else model.with_sill(1)
        self._preview = model if self.document else None
        self.changed.emit()

    def settle(self) -> None:
        """Make the change that is shown one step of the history."""
        if self.document and self._preview:
            self.restore(self.document.draft.with_model(self.threshold, self._preview))

    def edit(self, change: Callable[[Model], Model]) -> bool:
        """Make a change as one step, or say why it cannot be made."""
        if self.settled is None:
            return False
        try:
            self.preview(change(self.settled))
        except InputError as error:
            self.preview(None)
            self.failed.emit(error)
            return False
        self.settle()
        return True

    def share_model(self) -> None:
        """Give every threshold the present one's model."""
        if self.document:
            draft = self.document.draft
            self.restore(replace(draft, models=(draft.models[self.threshold],) * len(draft.models)))

    def restore(self, draft: Draft) -> None:
        if self.document:
            if self._is_fitting:  # its result would replace this edit
                self.cancel()
            self.document.push(draft)
            self.edited.emit()
            self._follow()

    def step(self, count: int) -> None:
        if self.document:
            before = self.document.draft
            self.document.step(count)
            pairs = zip(before.models, self.document.draft.models)
            differing = [k for k, (old, new) in enumerate(pairs) if old != new]
            if len(differing) == 1:  # or the step would pass unseen
                self.threshold = differing[0]
            self._follow()

    def _follow(self) -> None:
        """Catch up with a new draft, whose axes or thresholds may call for other variograms."""
        self._preview = None
        if self.document:
            self.threshold = min(self.threshold, len(self.document.draft.models) - 1)
            count = len(self.document.draft.models[self.threshold].structures)
            self.structure = min(self.structure, count - 1)
        if self.document and self.choices:
            draft = self.document.draft
            if self.findings and self.findings.variograms.thresholds != draft.thresholds:
                self.findings = None
            if not self._is_fitting and self._measured != _plan(self.choices, draft):
                self._compute(False)
        self._fetch_map()
        self.changed.emit()

    def _compute(self, fit: bool, afresh: bool = False) -> None:
        choices = self.choices
        if choices is None:
            return
        self.cancel()
        try:
            request = Request.of(choices)
        except InputError as error:
            self._fail(error)
            return
        if fit or self.document is None:
            self._is_fitting, self._measured = True, None
            self.background.start(request.fit, partial(self._fitted, choices, afresh), self._fail)
        else:
            self._measured = _plan(choices, self.document.draft)
            work = partial(request.measure, self.document.draft)
            self.background.start(work, self._found, self._fail)

    def _fitted(self, choices: Choices, afresh: bool, saved: SavedModel) -> None:
        self._is_fitting = False
        former, self.document = self.document, self._adopt(choices, saved, afresh)
        if former is None or self.threshold >= len(self.document.draft.models):
            self.threshold = self.document.draft.middle
        self._select_main()
        self._follow()

    def _adopt(self, choices: Choices, saved: SavedModel, afresh: bool) -> Document:
        """With `afresh`, a model that nobody has touched is replaced and not kept for Undo."""
        draft, document = Draft.of(saved), self.documents.get(choices.subject)
        if document is None or (afresh and document.is_untouched):
            document = Document(choices.name, choices.transform, saved.unit, draft)
            self.documents[choices.subject] = document
        document.push(draft)
        document.secure()
        document.unit = saved.unit
        return document

    def _found(self, findings: Findings) -> None:
        self.findings = findings
        if self.document:
            former, self.document.unit = self.document.unit, findings.unit
            if former and findings.unit and former != findings.unit:
                text = tr(
                    "The samples are now in the unit “{found}”, but the model's ranges were set "
                    "in “{former}”. Check them, or fit again.",
                    found=findings.unit,
                    former=former,
                )
                self.warned.emit(text)
        self._fetch_map()
        self.changed.emit()

    def _fetch_map(self) -> None:
        """Last, and only the one in view, since a map of many samples takes seconds."""
        if self.choices and self.findings and self.map is None and not self.background.is_busy:
            key = self._map_key
            try:
                work = partial(Request.of(self.choices).map, key[0])
            except InputError as error:
                self._mapped(key, error)
                return
            self.background.start(work, partial(self._mapped, key), partial(self._mapped, key))

    def _mapped(self, key: tuple[Any, ...], outcome: MapCells | InputError) -> None:
        self._maps[key] = outcome if isinstance(outcome, MapCells) else str(outcome)
        self._fetch_map()
        self.changed.emit()

    def _forget_maps(self) -> None:
        self._maps.clear()

    def _fail(self, error: InputError) -> None:
        # The former plots would pass for those of the present choices.
        self._is_fitting, self.findings = False, None
        self.failed.emit(error)
        self.changed.emit()

    def _select_main(self) -> None:
        self.structure = main_index(self.settled) if self.settled else 0


def _plan(choices: Choices, draft: Draft) -> tuple[Any, ...]:
    """All that the experimental variograms take from the model, but for automatic lags."""
    model = draft.models[draft.middle]
    main = model.structures[main_index(model)]
    if main.shape == "nug" or choices.lags.get("AZIMUTHS"):
        return (draft.thresholds,)
    if main.axes[0] == main.axes[1] and not (main.dip or main.rake):
        return (draft.thresholds,)
    return draft.thresholds, round(main.azimuth), main.dip, main.rake
