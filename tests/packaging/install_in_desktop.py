"""Runs in the desktop, and does what Plugins > Install from ZIP does."""

import json
import os
import sys
import traceback

import pyplugin_installer
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QTimer


def install():
    try:
        pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
        provider = QgsApplication.processingRegistry().providerById("indikrig")
        found = {
            "file": sys.modules["indikrig"].__file__,
            "algorithms": [algorithm.name() for algorithm in provider.algorithms()],
        }
        QgsSettings().sync()
        with open("installed.json", "w") as file:
            json.dump(found, file)
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(0, install)
