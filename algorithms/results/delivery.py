"""Writes and loads what a site assessment hands back. QGIS's start does not wait for this."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsProject

from ...jobs.arguments import typed
from ...jobs.arguments.document import Block
from ...jobs.arguments.package import Package
from .package import load_package, write_package
from .pdf import write_pdf
from .sheets import add_sheets


@dataclass(frozen=True)
class Delivery:
    """What is left to do in the project's thread, once the files are in place."""

    package: Package
    path: str
    folder: str | None
    layout: bool

    def add_to(self, project: QgsProject) -> str | None:
        """Gives the name of the layout, if one is added."""
        layers = load_package(project, self.package, self.path, self.folder)
        return add_sheets(project, self.package, layers) if self.layout else None


@typed
def save_package(path: str, package: Package) -> Package:
    write_package(path, package)
    return package


@typed
def save_pdf(path: str, blocks: list[Block]) -> None:
    write_pdf(path, blocks[0].text, blocks)
