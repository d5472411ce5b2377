"""Sets a report on A4 pages. Qt finds a font for every script, and the text can be searched."""

from __future__ import annotations

import base64
import errno
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from qgis.PyQt.QtCore import QMarginsF, QRectF, Qt
from qgis.PyQt.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextOption,
)

from ...core.messages import tr
from ...jobs.arguments.document import Block

# Lengths are in tenths of a point.
_INCH = 720
_LEFT, _TOP, _WIDTH, _HEIGHT, _FOOT = 560, 520, 4830, 7230, 7940
_PAD, _CELL_PAD, _BAR = 80, 45, 28
_LEAST_PLOT = 0.62  # the share of its size to which a plot shrinks to stay on its page
_FAMILIES = ["Segoe UI", "Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"]
_INK, _GREY, _RULE, _BAND = "#1f2328", "#57606a", "#d0d7de", "#f3f5f7"
_BOXES = {"verdict": ("#e7f1fb", "#2c728e"), "warning": ("#fff4d6", "#d4a017")}


@dataclass(frozen=True)
class _Type:
    points: float
    bold: bool = False
    colour: str = _INK
    before: int = 0
    after: int = 60


_TYPES = {
    "title": _Type(20, True, after=20),
    "subtitle": _Type(9.5, colour=_GREY, after=110),
    "heading": _Type(14, True, before=170, after=70),
    "verdict": _Type(11.5, after=80),
    "warning": _Type(9.5),
    "text": _Type(10),
    "lead-in": _Type(10),
    "small": _Type(8.5, colour=_GREY, after=45),
    "table": _Type(8.5, after=110),
}


@dataclass(frozen=True)
class _Strip:
    """What no page break divides. `draw` takes its top and height, of which `slack` may go."""

    height: float
    draw: Callable[[float, float], object]
    before: float = 0
    after: float = 0
    with_next: bool = False
    slack: float = 0
    header: _Strip | None = None  # comes again above it on a new page


def write_pdf(path: str, title: str, blocks: Sequence[Block]) -> None:
    writer = QPdfWriter(path)
    writer.setTitle(title)
    writer.setCreator("IndiKrig")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_INCH)
    painter = QPainter()
    if not painter.begin(writer):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), os.path.basename(path))
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        setter = _Setter(painter)
        chapters: list[list[_Strip]] = [[]]
        for block in blocks:
            if block.kind == "break":
                chapters.append([])
            else:
                chapters[-1] += setter.strips(block)
        chapters[:2] = _opening(*chapters[:2])
        pages = [page for chapter in chapters for page in _pages(chapter)]
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for top, strip in page:
                strip.draw(_TOP + top, strip.height)
            setter.footer(title, tr("Page {page} of {pages}", page=number, pages=len(pages)))
    finally:
        painter.end()
    del writer  # closes the file
    with open(path, "rb") as written:  # Qt reports no failed write
        written.seek(max(os.path.getsize(path) - 16, 0))
        if b"%%EOF" not in written.read():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.path.basename(path))


def _room(strips: Sequence[_Strip]) -> float:
    return sum(strip.before + strip.height + strip.after for strip in strips)


def _opening(first: list[_Strip], second: Sequence[_Strip] = ()) -> list[list[_Strip]]:
    """The first chapter on one page, if a smaller map allows it. Else the second runs on."""
    excess = max(_room(first) - _HEIGHT, 0)
    if excess > sum(strip.slack for strip in first):
        return [[*first, *second]]
    return [[replace(s, height=s.height - min(s.slack, excess)) for s in first], list(second)]


def _pages(strips: Sequence[_Strip]) -> Iterator[list[tuple[float, _Strip]]]:
    page: list[tuple[float, _Strip]] = []
    top = 0.0
    for index, strip in enumerate(strips):
        last = next((k for k in range(index, len(strips)) if not strips[k].with_next), index)
        starts = index == 0 or not strips[index - 1].with_next
        needed = _room(strips[index : last + 1]) - strips[last].after if starts else strip.height
        if page and top + needed > _HEIGHT + 1:
            yield page
            page, top = ([(0, strip.header)], strip.header.height) if strip.header else ([], 0.0)
        top += strip.before if page else 0
        page.append((top, strip))
        top += strip.height + strip.after
    if page:
        yield page


class _Setter:
    def __init__(self, painter: QPainter) -> None:
        self._painter = painter

    def strips(self, block: Block) -> list[_Strip]:
        if block.kind == "table":
            return self._table(block)
        if block.kind == "plot":
            return [self._plot(block), replace(self._paragraph("small", block.text), after=_PAD)]
        return [self._paragraph(block.kind, block.text)]

    def footer(self, title: str, page: str) -> None:
        small = _TYPES["small"]
        self._painter.fillRect(QRectF(_LEFT, _FOOT - 40, _WIDTH, 4), QColor(_RULE))
        title = self._metrics(small).elidedText(title, Qt.TextElideMode.ElideRight, 0.7 * _WIDTH)
        for text, right in ((title, False), (page, True)):
            self._write(QRectF(_LEFT, _FOOT, _WIDTH, 200), text, small, right)

    def _paragraph(self, kind: str, text: str) -> _Strip:
        style, pad = _TYPES[kind], _PAD if kind in _BOXES else 0
        left, width = _LEFT + 1.5 * pad, _WIDTH - 2.5 * pad

        def draw(top: float, height: float) -> None:
            for colour, reach in zip(_BOXES.get(kind, ()), (_WIDTH, _BAR)):
                self._painter.fillRect(QRectF(_LEFT, top, reach, height), QColor(colour))
            self._write(QRectF(left, top + pad, width, height), text, style)

        height = self._height(text, style, width) + 2 * pad
        return _Strip(height, draw, style.before, style.after, kind in ("heading", "lead-in"))

    def _plot(self, block: Block) -> _Strip:
        image = QImage.fromData(base64.b64decode(block.png))
        image = image.convertToFormat(QImage.Format.Format_RGB32)
        aspect = image.height() / image.width()
        full = min(block.size[0] * _INCH, _WIDTH) * aspect

        def draw(top: float, height: float) -> None:
            width = height / aspect
            self._painter.drawImage(QRectF(_LEFT + (_WIDTH - width) / 2, top, width, height), image)

        return _Strip(full, draw, after=20, with_next=True, slack=(1 - _LEAST_PLOT) * full)

    def _table(self, block: Block) -> list[_Strip]:
        widths, count = self._column_widths(block.rows), len(block.rows)

        def row(index: int) -> _Strip:
            stressed = index == 0 or (block.total and index == count - 1)
            style, cells = replace(_TYPES["table"], bold=stressed), block.rows[index]

            def draw(top: float, height: float) -> None:
                if stressed:
                    self._painter.fillRect(QRectF(_LEFT, top, _WIDTH, height), QColor(_BAND))
                self._painter.fillRect(QRectF(_LEFT, top + height - 4, _WIDTH, 4), QColor(_RULE))
                left = float(_LEFT + _CELL_PAD)
                for text, width, right in zip(cells, widths, block.numeric):
                    self._write(QRectF(left, top + 25, width, height), text, style, right)
                    left += width + 2 * _CELL_PAD

            height = max(self._height(text, style, width) for text, width in zip(cells, widths))
            # A short table stays whole, and a long one leaves no lone row.
            held = index < count - 1 and (count < 16 or index < 2 or index == count - 2)
            return _Strip(height + 50, draw, with_next=held)

        header, *body = map(row, range(count))
        *strips, last = [header, *(replace(strip, header=header) for strip in body)]
        return [*strips, replace(last, after=_TYPES["table"].after)]

    def _column_widths(self, rows: Sequence[Sequence[str]]) -> list[float]:
        """Room goes first to whole words, then to whole cells, then to whole headings."""
        advance = self._metrics(replace(_TYPES["table"], bold=True)).horizontalAdvance
        columns = list(zip(*rows))
        room, widths = _WIDTH - 2 * _CELL_PAD * len(columns), [0.0] * len(columns)
        words = [[word[:24] for cell in column for word in cell.split(" ")] for column in columns]
        for texts in (words, [column[1:] for column in columns], columns):
            wishes = [max(map(advance, each), default=0) + 5 for each in texts]
            lacks = [max(wish - width, 0) for wish, width in zip(wishes, widths)]
            share = min((room - sum(widths)) / (sum(lacks) or 1), 1)
            widths = [width + share * lack for width, lack in zip(widths, lacks)]
        return [width * room / sum(widths) for width in widths]

    def _use(self, style: _Type) -> QFont:
        font = QFont(_FAMILIES[0])
        font.setFamilies(_FAMILIES)
        font.setPointSizeF(style.points)
        font.setBold(style.bold)
        self._painter.setFont(font)
        self._painter.setPen(QColor(style.colour))
        return font

    def _metrics(self, style: _Type) -> QFontMetricsF:
        return QFontMetricsF(self._use(style), self._painter.device())

    def _height(self, text: str, style: _Type, width: float) -> float:
        self._use(style)
        return self._painter.boundingRect(QRectF(0, 0, width, _HEIGHT), text, _wrapping()).height()

    def _write(self, box: QRectF, text: str, style: _Type, right: bool = False) -> None:
        self._use(style)
        self._painter.drawText(box, text, _wrapping(right))


def _wrapping(right: bool = False) -> QTextOption:
    option = QTextOption(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    return option
