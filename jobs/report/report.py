"""Collects a job's findings, and writes them when the job is done."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from ...core.messages import language, progress, tr, warn
from .content import Plot, Table, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..inputs import Survey
    from .picture import Picture


class Report:
    """Fills `parts.reports()`. Plots are drawn at the end, and only if an output shows them.

    The page opens with the warnings and the job's notes, then pictures every raster written.
    """

    def __init__(
        self, title: str, parameters: Mapping[str, Any], wanted: Mapping[str, str]
    ) -> None:
        self.title = title
        self.subject = str(parameters.get("FIELD", ""))
        self.unit = str(parameters.get("UNIT", ""))
        self.messages: list[tuple[str, str]] = []
        self.maps: list[Picture] = []
        self._parameters, self._paths = parameters, wanted
        self._data: Survey | None = None
        self._blocks: list[tuple[str, Any]] = []
        self._main: Plot | None = None
        self._numbers: Table | None = None

    @property
    def wanted(self) -> bool:
        """Whether anything added will be seen, and so is worth computing."""
        names = ("OUTPUT_HTML", "OUTPUT_PLOT", "OUTPUT_TABLE", "ADD_LAYOUT")
        return any(name in self._paths for name in names)

    def about(self, data: Survey) -> None:
        """Name the samples that the report is about, for its summary table and its maps."""
        self._data, self.unit = data, data.unit or self.unit

    def with_unit(self, name: str) -> str:
        """For the label of an axis. A field's own name may state the unit already."""
        if not self.unit or any(f"{mark}{self.unit}" in name for mark in "(["):
            return name
        return tr("{name} ({unit})", name=name, unit=self.unit)

    def heading(self, text: str) -> None:
        self._blocks.append(("heading", text))

    def text(self, text: str) -> None:
        self._blocks.append(("text", text))

    def verdict(self, text: str) -> None:
        """A conclusion, which stands out."""
        self._blocks.append(("verdict", text))

    def table(self, table: Table) -> None:
        self._blocks.append(("table", table))

    def plot(
        self,
        draw: Callable[[Figure], object],
        caption: str,
        size: tuple[float, float] = (8, 4.5),
        numbers: Table | None = None,
    ) -> None:
        """`draw(figure)` fills an empty matplotlib figure of `size` inches, and may resize it.

        The first plot is OUTPUT_PLOT, and the first `numbers` are OUTPUT_TABLE.
        """
        plot = Plot(draw, caption, size)
        self._blocks.append(("plot", plot))
        self._main = self._main or plot
        self._numbers = self._numbers or numbers

    def write(self) -> dict[str, Any] | None:
        """Write the outputs that were asked for. Returns the print layout's content, if any."""
        if "OUTPUT_TABLE" in self._paths:
            if self._numbers is None:
                warn("This run plots no numbers, so no table is written.")
            else:
                self._numbers.write_csv(self._paths["OUTPUT_TABLE"])
        if not any(name in self._paths for name in ("OUTPUT_HTML", "OUTPUT_PLOT", "ADD_LAYOUT")):
            return None
        from .drawing import png as as_png
        from .drawing import save
        from .thumbnails import plot_of

        blocks = self._blocks
        if self.maps:
            maps = plot_of(self.maps, self._data)
            blocks = [("heading", tr("Maps")), ("plot", maps), *blocks]
            self._main = self._main or maps
        if "OUTPUT_PLOT" in self._paths:
            if self._main is None:
                warn("This run has no plot, so none is written.")
            else:
                save(self._main, self._paths["OUTPUT_PLOT"])
        if "OUTPUT_HTML" not in self._paths and "ADD_LAYOUT" not in self._paths:
            return None

        drawn = []
        for index, (kind, content) in enumerate(blocks):
            if kind == "plot":
                png, width = as_png(content)
                picture = base64.b64encode(png).decode()
                content = {"png": picture, "width": width, "caption": content.caption}
                progress((index + 1) / len(blocks))
            drawn.append((kind, content))
        title = self.title
        if self.subject:
            title = tr("{title}: {detail}", title=title, detail=self.subject)
        if "OUTPUT_HTML" in self._paths:
            Path(self._paths["OUTPUT_HTML"]).write_text(self._page(title, drawn), "utf-8")
        plots = [content for kind, content in drawn if kind == "plot"]
        return {"title": title, "plots": plots} if plots and "ADD_LAYOUT" in self._paths else None

    def _page(self, title: str, blocks: list[tuple[str, Any]]) -> str:
        import jinja2

        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        environment.filters["shown"] = shown
        environment.tests["numeric"] = lambda cell: isinstance(cell, Real)
        template = Path(__file__).with_name("page.html").read_text("utf-8")
        rows = [(name, _setting(value)) for name, value in self._parameters.items()]
        return environment.from_string(template).render(
            language=language().replace("_", "-"),
            title=title,
            headings={"data": tr("Data"), "parameters": tr("Parameters"), "warning": tr("Warning")},
            warnings=[text for level, text in self.messages if level == "warning"],
            notes=[text for level, text in self.messages if level != "warning"],
            summary=self._data and _summary(self._data),
            blocks=blocks,
            parameters=Table([tr("Parameter"), tr("Value")], rows),
        )


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _summary(data: Survey) -> Table:
    rows, kept = len(data.sample_of_row), int((data.sample_of_row >= 0).sum())
    columns: dict[str, float | str] = {
        tr("Rows"): rows,
        tr("Skipped"): rows - kept,
        tr("Merged away"): kept - len(data.samples),
        tr("Samples used"): len(data.samples),
    }
    if not data.categories:
        values = data.samples.values
        columns[tr("Minimum")], columns[tr("Mean")] = values.min(), values.mean()
        columns[tr("Maximum")] = values.max()
        if data.unit:
            columns[tr("Unit")] = data.unit
    return Table(list(columns), [list(columns.values())])
