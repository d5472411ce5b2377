"""Turns the report's content into blocks, and those into a page for the browser."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from ....core.labels import labelled
from ....core.messages import Message, language
from ...arguments.document import Block
from ..content import Plot, Table, shown
from ..drawing import png

_PRINT_DPI, _SCREEN_DPI = 200, 110
_IN_THE_TABLES = ("Using {count} samples", "The limit of", "Random seed")


class Minutes:
    """Listens to a part of the run, for the report."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self.labels = labels
        self._said: dict[str, str] = {}  # each text's level

    def progress(self, fraction: float) -> None:
        pass

    def message(self, level: str, message: Message) -> None:
        if not message.key.startswith(_IN_THE_TABLES):
            self._said[labelled(message, self.labels)] = level

    def blocks(self) -> list[Block]:
        kinds = {"warning": "warning", "note": "small"}
        said = self._said.items()
        return [Block(kinds[one], text) for one in kinds for text, level in said if level == one]


def table(content: Table, texts: int = 1, total: bool = False) -> Block:
    """The first `texts` columns hold words, and the others figures."""
    rows = [[shown(cell) for cell in row] for row in [content.header, *content.rows]]
    numeric = [column >= texts for column in range(len(content.header))]
    return Block("table", rows=rows, numeric=numeric, total=total)


def plot(content: Plot) -> Block:
    picture = base64.b64encode(png(content, _PRINT_DPI)[0]).decode()
    return Block("plot", content.caption, picture, content.size)


def screen_picture(draw: Callable[[Figure], object], size: Sequence[float]) -> str:
    """A PNG in base64. `size` is the window's width, its height, and its pixels to a point."""
    width, height, density = size
    picture = png(
        Plot(draw, "", (width / _SCREEN_DPI, height / _SCREEN_DPI)), density * _SCREEN_DPI
    )
    return base64.b64encode(picture[0]).decode()


def write_page(path: str, blocks: Sequence[Block]) -> None:
    folder = jinja2.FileSystemLoader(Path(__file__).parents[1])
    pages = jinja2.Environment(loader=folder, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page = pages.get_template("assessment/page.html")
    text = page.render(language=language().replace("_", "-"), title=blocks[0].text, blocks=blocks)
    Path(path).write_text(text, "utf-8")
