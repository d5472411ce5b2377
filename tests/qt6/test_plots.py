"""The plots need nothing of QGIS, so they really run under PyQt6, off screen."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent


@pytest.fixture(scope="module")
def plots(qgis_4_pyqt, site):
    path = os.pathsep.join([str(qgis_4_pyqt), str(site)])
    ended = subprocess.run(
        [sys.executable, HERE / "use_plots.py"],
        env={**os.environ, "PYTHONPATH": path, "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    found = json.loads(ended.stdout)
    assert found["version"].startswith("6.")
    return found["plots"]


def test_every_plot_paints_its_data(plots):
    source = "".join(path.read_text("utf-8") for path in HERE.parents[1].glob("ui/plots/*.py"))
    assert set(plots) == set(re.findall(r"class (\w+)\(Plot\)", source))
    for name, seen in plots.items():
        assert seen["filled"] > seen["empty"] + 30, name


def test_dragging_to_the_right_lengthens_a_range_and_turns_a_northward_ellipse_clockwise(plots):
    curve, ellipse = plots["VariogramPlot"], plots["VariogramMapPlot"]
    assert 1.1 < curve["stretch"] < 1.3 and curve["turn"] == 0
    assert 15 < ellipse["turn"] < 45


@pytest.mark.parametrize("name", ["VariogramPlot", "VariogramMapPlot"])
def test_a_handle_has_a_tip_and_escape_gives_its_drag_up(plots, name):
    assert "range" in plots[name]["tip"].lower()
    assert plots[name]["kept"] == [True, False]


def test_a_click_picks_a_threshold(plots):
    assert plots["ThresholdsPlot"]["picked"] == 1
