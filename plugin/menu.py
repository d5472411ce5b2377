"""The plugin's menu, its toolbar buttons and the windows that they open.

The larger windows are imported when they are first opened, which keeps QGIS's start quick.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtWidgets import QDialog, QMenu

from ..algorithms.settings import engine_settings
from ..core.messages import InputError, tr
from ..engine.errors import MissingEngine
from ..engine.interpreter import find_interpreter, is_out_of_date
from ..ui.engine_dialog import EngineDialog, show_engine_dialog
from ..ui.example import load_example
from ..ui.icons import icon
from ..ui.manual import Manual
from ..ui.notices import offer, withdraw_offers
from .ready_models import ReadyModel, editable_copy


class Menu:
    def __init__(self, iface: Any, provider: QgsProcessingProvider) -> None:
        self._iface = iface
        self.windows: dict[Callable, Any] = {}
        self.menu = menu = QMenu("IndiKrig", iface.pluginMenu())
        menu.setIcon(provider.icon())
        self._buttons = [
            menu.addAction(icon("wizard"), tr("Site assessment…"), self._show_wizard),
            menu.addAction(icon("editor"), tr("Variogram editor…"), self._show_editor),
            menu.addAction(icon("browser"), tr("Realization browser"), self._show_browser),
        ]
        models = menu.addMenu(tr("Edit a copy of a ready model"))
        for model in provider.algorithms():
            if isinstance(model, ReadyModel):
                models.addAction(model.displayName(), partial(_edit_copy, model.name()))
        menu.addSeparator()
        menu.addAction(tr("Load the example"), lambda: load_example(iface))
        menu.addAction(tr("Manual"), lambda: self._show(Manual))
        menu.addAction(tr("Engine…"), lambda: show_engine_dialog(iface))
        iface.pluginMenu().addMenu(menu)
        for action in self._buttons:
            iface.addToolBarIcon(action)

    def offer_engine(self) -> None:
        try:
            find_interpreter(engine_settings())
        except MissingEngine:
            offer(
                self._iface,
                tr("One step is left: download the packages that IndiKrig computes with."),
                tr("Set up the engine"),
                lambda: show_engine_dialog(self._iface).set_up(),
            )
        except InputError:
            text = tr("The Python that was chosen as the engine is gone.")
            offer(self._iface, text, tr("Engine…"), lambda: show_engine_dialog(self._iface))
        else:
            if is_out_of_date(engine_settings()):
                offer(
                    self._iface,
                    tr("IndiKrig or QGIS has changed, so the engine needs an update."),
                    tr("Update the engine"),
                    lambda: show_engine_dialog(self._iface).set_up(),
                )

    def remove(self) -> None:
        withdraw_offers(self._iface)
        main = self._iface.mainWindow()
        shared = [*main.findChildren(EngineDialog), *main.findChildren(QDialog, "indikrig-wizard")]
        for window in [*self.windows.values(), *shared]:
            window.shut_down()
            window.setParent(None)
            window.deleteLater()
        for action in self._buttons:
            self._iface.removeToolBarIcon(action)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()

    def _show(self, kind: Callable[[Any], Any]) -> None:
        if kind not in self.windows:
            self.windows[kind] = kind(self._iface)
        self.windows[kind].show()
        self.windows[kind].raise_()
        self.windows[kind].activateWindow()

    def _show_wizard(self) -> None:
        from ..ui.wizard import show_wizard

        show_wizard(self._iface)

    def _show_editor(self) -> None:
        from ..ui.editor import VariogramEditor

        self._show(VariogramEditor)

    def _show_browser(self) -> None:
        from ..ui.browser import RealizationBrowser

        self._show(RealizationBrowser)


def _edit_copy(name: str) -> None:
    from processing.modeler.ModelerDialog import ModelerDialog

    ModelerDialog.create(editable_copy(name)).show()
