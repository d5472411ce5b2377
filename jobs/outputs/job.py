"""What surrounds every job: the outputs that were asked for, and the report at the end."""

from __future__ import annotations

import functools
import json
import math
import os
import re
import shutil
import traceback
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rasterio
from rasterio.crs import CRS

from ...core.grid import Grid
from ...core.labels import labelled
from ...core.messages import InputError, Message, listening, note, stage, warn
from ...core.methods.protocol import Fitted
from ...core.models import Coregionalization, SavedModel
from ...core.models.joint_text import format_coregionalization
from ...core.threads import memory_budget
from ..arguments import typed
from ..cluster import chosen_cluster
from ..inputs.cells import round_up, size_text
from ..inputs.crs import DEGREES, SPHERE, length_unit, reproject
from ..inputs.rasters import InputRaster
from ..inputs.site import Site
from ..report import Report
from .legends import amount
from .rasters import Layer, RasterWriter
from .styles import PLAIN, Style

_GDAL_CACHE_BYTES = 64 * 2**20  # or a 32nd of a smaller budget


class Outputs:
    """The outputs of one run, by their parameters' names. `facts` go into every raster's tags."""

    def __init__(self, request: Mapping[str, Any]) -> None:
        self._wanted = dict(request["wanted"])
        self.facts: dict[str, Any] = {
            "algorithm": request["algorithm"],
            "parameters": request["parameters"],
            "method": request.get("method") or None,
        }
        self.report = Report(request["title"], request["parameters"], self._wanted)
        self.results: dict[str, Any] = {}
        self._has_resampled = False

    @property
    def unit(self) -> str:
        """That of the samples which the report is about, or of the raster given to `inherit`."""
        return self.report.unit

    def inherit(self, raster: InputRaster) -> None:
        """Carry on the unit of an earlier result, and its method unless this job is one."""
        self.report.unit = self.unit or str(raster.facts.get("unit", ""))
        self.facts["method"] = self.facts["method"] or raster.facts.get("method")

    def amount(self, value: float) -> str:
        """Such as "500 mg/kg"."""
        return amount(value, self.unit)

    def wants(self, *names: str) -> bool:
        """Whether any of these outputs was asked for."""
        return any(name in self._wanted for name in names)

    def path(self, name: str) -> str:
        """Where to write a file output that was asked for."""
        return str(self._wanted[name])

    def in_folder(self, name: str, stem: str) -> str:
        """The name of a new raster output inside the folder output `name`."""
        safe = re.sub(r"[^\w\- ]", "_", stem).strip()[:80] or "_"
        while f"{name}/{safe}.tif".lower() in map(str.lower, self._wanted):
            safe += "_"
        if name in self._wanted:
            self._wanted[f"{name}/{safe}.tif"] = os.path.join(self._wanted[name], safe + ".tif")
        return f"{name}/{safe}.tif"

    @contextmanager
    def raster(self, name: str, site: Site, layer: Layer) -> Iterator[RasterWriter]:
        """A writer for a raster output. If that was skipped, only the report shows it."""
        path = self._wanted.get(name)
        if path and site.delivery and not self._has_resampled:
            self._has_resampled = True
            note(
                "This method needs a flat grid, with cells of {size}. "
                "Each cell of the output, which is "
                "in degrees, takes the nearest value of that grid.",
                size=size_text(site.grid.cell_width, site.crs),
            )
        with closing(
            RasterWriter(path, site, layer, self.unit, self.facts.get("cutoff"))
        ) as writer:
            yield writer
            writer.finish({**self.facts, "unit": self.unit or None})
        if self.report.wanted:
            self.report.maps.append(writer.picture())
        if self.wants(name):
            self.results[name] = {"name": self._with_method(layer.name), "rank": layer.rank}
            if not layer.items and site.grid.levels is None:
                self.results[name]["legend_title"] = layer.name

    def _with_method(self, name: str) -> str:
        return f"{name} – {self.facts['method']}" if self.facts["method"] else name

    def features(
        self,
        name: str,
        layer_name: str,
        columns: Mapping[str, Any],
        coloured_by: str | None = None,
        style: Style = PLAIN,
        points: np.ndarray | None = None,
        crs: CRS | None = None,
        rank: int = 100,
    ) -> None:
        """Fill a `parts.FeatureOutput`: one value per input row, or per new point of `points`.

        A column is an array, with NaN for NULL, or a list of texts.
        """
        if not self.wants(name):
            return
        layer_name = self._with_method(layer_name)
        result = {"name": layer_name, "rank": rank, "columns": dict(columns), "style": None}
        if coloured_by is not None:
            values = np.asarray([] if style.classes else columns[coloured_by], float)
            colours, breaks = style.graded(values, self.facts.get("cutoff"))
            grades = {"colours": colours, "breaks": breaks, "classes": style.classes}
            if not style.classes:
                grades["labels"] = style.span_labels(breaks, self.unit, self.facts.get("cutoff"))
            result["style"] = {"column": coloured_by, **grades}
        if points is not None and crs == SPHERE:
            points, crs = reproject(points, SPHERE, DEGREES), DEGREES
        if points is not None:
            result.update(coordinates=points, crs=crs and crs.to_wkt(version="WKT2_2019"))
        self.results[name] = result

    def save_model(self, model: Any, crs: CRS | None, transform: str = "none") -> None:
        """Record the model in the rasters' tags, and write OUTPUT_MODEL."""
        saved = SavedModel(model, length_unit(crs), transform).to_json()
        self.facts.update(model=str(model), saved_model=json.loads(saved))
        if isinstance(model, Coregionalization):
            self.facts["model"] = format_coregionalization(model)
        if self.wants("OUTPUT_MODEL"):
            Path(self.path("OUTPUT_MODEL")).write_text(saved, "utf-8")

    def save_fit(self, fitted: Fitted, crs: CRS | None) -> None:
        if saved := fitted.saved():
            self.save_model(saved.model, crs, saved.transform)
        elif self.wants("OUTPUT_MODEL"):
            warn("This run has no variogram model, so none is written.")

    def check_room(self, grid: Grid, bands: int = 1) -> None:
        """Refuse rasters that the disk cannot hold. OUTPUT has `bands` items, the others one."""
        needs: dict[int, tuple[str, int]] = {}
        for name, path in self._wanted.items():
            if path.lower().endswith((".tif", ".tiff")) or os.path.isdir(path):
                folder = os.path.dirname(path)
                disk = os.stat(folder).st_dev
                size = 4 * grid.size * (bands if name == "OUTPUT" else 1)
                needs[disk] = folder, size + needs.get(disk, ("", 0))[1]
        for folder, size in needs.values():
            free = shutil.disk_usage(folder).free
            if size > free:
                raise InputError(
                    "The rasters need {size:,.0f} MB for {cells:,} cells and {bands:,} bands, but "
                    "their disk has {free:,.0f} MB free. A cell size of {fitting:g} would fit.",
                    size=size / 1e6,
                    cells=grid.rows * grid.columns,
                    bands=bands * (grid.levels or 1),
                    free=free / 1e6,
                    fitting=round_up(grid.cell_width * math.sqrt(1.2 * size / max(free, 1))),
                )


def job(run: Callable[..., Mapping[str, Any] | None]) -> Callable[..., dict[str, Any]]:
    """Make a job of `run(outputs, ...)`, which may return its number outputs by name."""

    @functools.wraps(run)
    def run_and_report(outputs: Mapping[str, Any], **arguments: Any) -> dict[str, Any]:
        made = Outputs(outputs)
        computing = 0.85 if made.report.wanted else 1.0
        recorder = _Recorder(made.report, outputs.get("labels", {}))
        cache = min(_GDAL_CACHE_BYTES, max(memory_budget() // 32, 2**24))
        with listening(recorder), rasterio.Env(GDAL_CACHEMAX=cache):
            with stage(0, computing), chosen_cluster(), _releasing_generators():
                numbers = typed(run)(outputs=made, **arguments) or {}
            with stage(computing, 1):
                made.report.subject = made.report.subject or made.facts.get("field", "")
                layout = made.report.write()
        return {**made.results, **numbers, "layout": layout}

    return run_and_report


@contextmanager
def _releasing_generators() -> Iterator[None]:
    """A generator that an error left inside a stage must end now, not during the next job."""
    try:
        yield
    except BaseException as error:
        traceback.clear_frames(error.__traceback__)
        raise


class _Recorder:
    """Keeps each message for the report."""

    def __init__(self, report: Report, labels: Mapping[str, str]) -> None:
        self._messages, self._labels = report.messages, labels

    def progress(self, fraction: float) -> None:
        pass

    def message(self, level: str, message: Message) -> None:
        entry = level, labelled(message, self._labels)
        if entry not in self._messages:
            self._messages.append(entry)
