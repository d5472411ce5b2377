"""Keeps a CRS from dying with the thread that made it.

When a thread ends, QGIS destroys the definition of every cached CRS that was made in it. Layers
that share one still call it valid, but it has no WKT and transforms nothing. Algorithms run in
pooled threads, which end after half a minute without work.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ...core.messages import InputError


@contextmanager
def sparing_crs() -> Iterator[None]:
    """Take what is made inside out of QGIS's cache, where the thread's end would find it."""
    try:
        yield
    finally:
        if QThread.currentThread() != QCoreApplication.instance().thread():
            QgsCoordinateReferenceSystem.invalidateCache()


def revived(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The same CRS, made anew if it died with the thread of some other tool."""
    if not crs.isValid() or _has_definition(crs):
        return crs
    QgsCoordinateReferenceSystem.invalidateCache()  # or the dead one would be handed out again
    fresh = QgsCoordinateReferenceSystem(crs.authid())
    if not fresh.isValid() and crs.toProj():
        fresh = QgsCoordinateReferenceSystem.fromProj(crs.toProj())
    if not _has_definition(fresh):
        raise InputError(
            "QGIS has lost the definition of the CRS “{crs}”. Remove the layer that has it from "
            "the project and add it again, or assign its CRS again.",
            crs=crs.description(),
        )
    return fresh


def _has_definition(crs: QgsCoordinateReferenceSystem) -> bool:
    # The default, WKT 1, cannot express some projections, such as Equal Earth.
    return bool(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
