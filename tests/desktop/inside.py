"""What `qgis --code` runs for run.py: pytest, once the window is up."""

import json
import os
import sys
import traceback

from qgis.PyQt.QtCore import QTimer


def main():
    order = json.loads(os.environ["DESKTOP_TESTS"])
    sys.path.insert(0, order["site"])
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    try:
        import pytest

        status = pytest.main(["-p", "no:cacheprovider", *order["arguments"]])
    except BaseException:
        traceback.print_exc()
        status = 1
    with open(order["status"], "w") as file:
        file.write(str(int(status)))
    sys.stdout.flush()
    os._exit(0)  # closing the window would ask whether to save the project


QTimer.singleShot(0, main)
