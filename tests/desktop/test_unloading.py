import os

import pytest
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QApplication

from support.desktop import choose, settle, until
from support.processes import workers_of


def traces(iface):
    """Everything of the plugin's that is in QGIS."""
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    buttons = [action.text() for action in iface.pluginToolBar().actions()]
    windows = {type(w) for w in QApplication.allWidgets() if "indikrig" in type(w).__module__}
    return {
        "provider": provider is not None,
        "menu": "IndiKrig" in [action.text() for action in iface.pluginMenu().actions()],
        "buttons": "Realization browser" in buttons,
        "settings": "IndiKrig" in ProcessingConfig.getSettings(),
        "windows": windows,
        "workers": bool(workers_of(os.getpid())),
    }


@pytest.mark.parametrize(
    "items",
    [("Site assessment…",), ("Realization browser", "Manual", "Engine…", "Variogram editor…")],
)
def test_unloading_in_the_middle_of_a_job_leaves_nothing(plugin, iface, soil, items):
    for item in items:
        choose(plugin, item)
    until(lambda: workers_of(os.getpid()))
    assert all(traces(iface).values()), traces(iface)

    # QGIS's own unloadPlugin would also drop the modules, which the other tests have imported.
    utils.plugins["indikrig"].unload()
    settle(0.1)
    try:
        assert not any(traces(iface).values()), traces(iface)
    finally:
        utils.plugins["indikrig"].initGui()
    assert traces(iface)["provider"] and traces(iface)["menu"]
