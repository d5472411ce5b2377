"""Model files: opening and saving them, and keeping edits that nobody could be asked about."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from qgis.core import QgsProcessingUtils, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QIODevice, QSaveFile
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ...algorithms.settings import engine_settings
from ...core.messages import InputError, tr
from ...core.models import SavedModel
from .document import Document, Draft

_MOST_BYTES = 10_000_000
_RESCUED = "indikrig/editor/rescued"


def ask_to_open(parent: QWidget, document: Document | None) -> str:
    start = (document and document.path) or QgsProject.instance().homePath()
    filters = f"{_filter()};;{tr('All files')} (*)"
    return str(QFileDialog.getOpenFileName(parent, tr("Open a model"), start, filters)[0])


def read(path: str, unit: str) -> SavedModel:
    """A model that the editor can show over samples whose distances are in `unit`."""
    try:
        with open(path, "rb") as file:
            saved = SavedModel.from_json(file.read(_MOST_BYTES).decode("utf-8-sig", "replace"))
        Draft.of(saved)
    except (InputError, OSError) as error:
        raise InputError(
            "The model file {path} cannot be used. {cause}", path=path, cause=str(error)
        ) from error
    if saved.unit and unit and saved.unit != unit:
        raise InputError(
            "The ranges in {path} are in the unit “{found}”, but the samples are in “{needed}”.",
            path=path,
            found=saved.unit,
            needed=unit,
        )
    return saved


def save(parent: QWidget, document: Document) -> bool:
    """Ask where, and write the model. Returns whether it was written."""
    dialog = QFileDialog(parent, tr("Save the model"), QgsProject.instance().homePath(), _filter())
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("json")
    dialog.selectFile(document.path or _file_name(document))
    paths = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        write(document, paths[0])
        document.path = paths[0]
        document.secure()
    return bool(paths)


def write(document: Document, path: str) -> None:
    """A file that is there stays whole if the writing fails."""
    file = QSaveFile(path)
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(document.saved().to_json().encode("utf-8"))
        if file.commit():
            return
    raise InputError(
        "The model could not be saved as {path}: {cause}", path=path, cause=file.errorString()
    )


def temporary_copy(document: Document) -> str:
    """The path of a file with the model, which lasts until QGIS closes."""
    path = str(QgsProcessingUtils.generateTempFilename(_file_name(document)))
    write(document, path)
    return path


def settle_unsaved(parent: QWidget, documents: Iterable[Document]) -> bool:
    """Offer to save each model with changes. Returns False if the user wants to go on editing."""
    buttons = QMessageBox.StandardButton
    for document in [each for each in documents if each.is_unsaved]:
        question = tr("The model for {name} has changes that are not saved.", name=document.name)
        box = QMessageBox(
            QMessageBox.Icon.Question, tr("Variogram editor"), question, parent=parent
        )
        box.setInformativeText(document.draft.models[document.draft.middle].text(3))
        box.setStandardButtons(buttons.Save | buttons.Discard | buttons.Cancel)
        box.exec()
        answer = box.standardButton(box.clickedButton())
        box.deleteLater()
        if answer != buttons.Discard and not (answer == buttons.Save and save(parent, document)):
            return False
    return True


def rescue(documents: Iterable[Document]) -> None:
    """Keep the unsaved models in the user's profile, for `take_rescued` to tell of."""
    folder = engine_settings().home / "unsaved models"
    for number, document in enumerate((each for each in documents if each.is_unsaved), 1):
        folder.mkdir(parents=True, exist_ok=True)
        name = f"{datetime.now():%Y%m%d-%H%M%S}-{number}-{_file_name(document)}"
        write(document, str(folder / name))
        QgsSettings().setValue(_RESCUED, str(folder))


def take_rescued() -> Path | None:
    """The folder of models that were rescued since this was last asked."""
    folder = QgsSettings().value(_RESCUED, "", str)
    QgsSettings().remove(_RESCUED)
    return Path(folder) if folder else None


def _file_name(document: Document) -> str:
    words = [document.name[:80], *([] if document.transform == "none" else [document.transform])]
    return re.sub(r"\W+", "-", " ".join(words)) + ".json"


def _filter() -> str:
    return tr("Variogram models") + " (*.json)"
