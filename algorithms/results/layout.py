"""A print layout that holds a report's plots inside the project file."""

from __future__ import annotations

import itertools
import re
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)

from .compatibility import MILLIMETRES

_WIDTH, _HEIGHT, _MARGIN, _CAPTION = 297.0, 210.0, 12.0, 14.0  # A4 landscape, in millimetres


def new_layout(project: QgsProject, title: str) -> QgsPrintLayout:
    """An empty layout, under a name that none of the project's has."""
    manager = project.layoutManager()
    names = itertools.chain([title], (f"{title} ({number})" for number in itertools.count(2)))
    layout = QgsPrintLayout(project)
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    return layout


def literal(text: str) -> str:
    """What a label must hold to show this text: it evaluates [% ... %] and $CURRENT_DATE."""
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", r"[%'\g<0>'%]", text)


def add_layout(project: QgsProject, title: str, plots: list[dict[str, str]]) -> str:
    """Add a layout with one page per plot (its "png" in base64, its "caption"); give its name."""
    layout = new_layout(project, title)
    height = _HEIGHT - 2 * _MARGIN - _CAPTION
    for index, plot in enumerate(plots):
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(_WIDTH, _HEIGHT, MILLIMETRES))
        layout.pageCollection().addPage(page)

        picture = QgsLayoutItemPicture(layout)
        picture.setPicturePath("base64:" + plot["png"], QgsLayoutItemPicture.Format.FormatRaster)
        picture.setPictureAnchor(QgsLayoutItemPicture.ReferencePoint.Middle)
        picture.setId(plot["caption"][:60])
        _place(layout, picture, index, _MARGIN, height)

        label = QgsLayoutItemLabel(layout)
        label.setText(literal(plot["caption"]))
        _place(layout, label, index, _MARGIN + height + 2, _CAPTION)
    project.layoutManager().addLayout(layout)
    return layout.name()


def _place(layout: QgsPrintLayout, item: Any, page: int, top: float, height: float) -> None:
    layout.addLayoutItem(item)
    item.attemptResize(QgsLayoutSize(_WIDTH - 2 * _MARGIN, height, MILLIMETRES))
    item.attemptMove(QgsLayoutPoint(_MARGIN, top, MILLIMETRES), page=page)
