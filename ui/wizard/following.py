"""Keeps the preview in step with what the user chooses."""

from __future__ import annotations

import time
import uuid
from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.settings import engine_settings
from ...core.messages import InputError, tr
from ...engine import run_job
from ..background import Background
from .area import AreaStep
from .limits import LimitsStep
from .preview import Preview, Request
from .samples import SamplesStep

_PAUSE_MILLISECONDS = 200  # between two keys of one number
# Cancelling ends the worker, with all that it remembers, so short work is left to finish.
_WORTH_CANCELLING_SECONDS = 4


def cutoffs(limits: Mapping[str, float]) -> dict[str, Any]:
    return {"FIELDS": list(limits), "CUTOFFS": " ".join(f"{v:.15g}" for v in limits.values())}


class Follower(QObject):
    surveyed = pyqtSignal()

    def __init__(
        self, preview: Preview, samples: SamplesStep, limits: LimitsStep, area: AreaStep
    ) -> None:
        super().__init__(preview)
        self._preview, self._samples, self._limits, self._area = preview, samples, limits, area
        self.background, self.warming = Background(self), Background(self)
        self.has_fields = False
        self._version = uuid.uuid4().hex
        self._started, self._outdated = 0.0, False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_PAUSE_MILLISECONDS)
        self._timer.timeout.connect(self._update)
        samples.changed.connect(self._samples_changed)
        area.changed.connect(self.forget_maps)
        for signal in (limits.changed, preview.changed):
            signal.connect(self.follow)

    @property
    def is_current(self) -> bool:
        return not (self._outdated or self.background.is_busy or self._samples.runner.is_busy)

    def warm_up(self) -> None:
        settings = engine_settings()
        self.warming.start(
            lambda feedback: run_job("wizard.warm_up", {}, feedback, settings),
            lambda _: None,
            self._fail,
        )

    def follow(self) -> None:
        self._outdated = True
        self._timer.start()

    def forget_maps(self) -> None:
        self._version = uuid.uuid4().hex
        self.follow()

    def _samples_changed(self) -> None:
        self.has_fields = False
        self.forget_maps()

    def _update(self) -> None:
        if not self._preview.isVisible():
            return
        if self.background.is_busy and time.monotonic() - self._started < _WORTH_CANCELLING_SECONDS:
            self._timer.start()
            return
        self.background.cancel()
        self._outdated, self._started = False, time.monotonic()
        try:
            self._start()
        except InputError as error:
            self._preview.show_words(error=str(error))
        self._preview.busy.setVisible(not self.is_current)

    def _start(self) -> None:
        layer, size = self._samples.layer, self._preview.picture.wanted_size
        if layer is None:
            reading = self._samples.runner.is_busy
            self._preview.show_words(tr("Reading…") if reading else tr("The map will appear here."))
            self._limits.show_fields([])
            self._preview.offer([])
            return
        limits = self._limits.limits() if self.has_fields else {}
        shown = self._preview.offer(list(limits))
        given = {**self._samples.parameters(), **self._limits.parameters()}
        if not shown:
            given.update(FIELDS=layer.fields().names(), UNIT=None)
            work = Request.of(given, {"INPUT": layer}, size).survey
            self.background.start(work, partial(self._take_survey, self._version), self._fail)
            return
        given.update(self._area.parameters(), **cutoffs({name: limits[name] for name in shown}))
        request = Request.of(given, {"INPUT": layer, **self._area.layers()}, size)
        self.background.start(partial(request.map, self._version), self._take, self._fail)

    def _take_survey(self, version: str, result: dict[str, Any]) -> None:
        if version == self._version and not self.has_fields:
            self.has_fields = True
            self._limits.show_fields(result["fields"])
            self._limits.suit_area_unit(result["square_metres"])
            self.surveyed.emit()
            if any(entry.text() for entry in self._limits.entries.values()):
                self.follow()
        self._take(result)

    def _take(self, result: dict[str, Any]) -> None:
        self._preview.show_result(result)
        self._end()

    def _fail(self, error: InputError) -> None:
        self._preview.show_words(error=str(error))
        self._end()

    def _end(self) -> None:
        self._preview.busy.setVisible(not self.is_current)
