import configparser
import os
import subprocess
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from indikrig.algorithms.settings import engine_settings

ROOT = Path(__file__).resolve().parents[2]


def provider():
    return QgsApplication.processingRegistry().providerById("indikrig")


def test_every_file_in_algorithms_and_models_is_offered_under_its_own_name():
    files = {path.stem for path in (ROOT / "algorithms").glob("*.py")} - {"__init__", "settings"}
    files |= {path.stem for path in (ROOT / "models").glob("*.model3")}
    assert {algorithm.name() for algorithm in provider().algorithms()} == files


def test_the_plugin_can_be_unloaded_and_loaded_again(plugin):
    plugin.unload()
    assert provider() is None
    plugin.initGui()
    assert provider().name() == "IndiKrig"


def test_loading_imports_none_of_the_engines_packages(site):
    script = """
import sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
import indikrig
plugin = indikrig.classFactory(None)
plugin.initProcessing()
print(*sys.modules)
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(site), *sys.path])}
    modules = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert "indikrig.plugin.provider" in modules.split()
    assert not {"numba", "rasterio", "scipy", "matplotlib", "shapely"} & set(modules.split())


def test_the_settings_are_those_that_processing_stores():
    assert (engine_settings().threads, engine_settings().memory_mb) == (0, 2048)
    QgsSettings().setValue("Processing/Configuration/INDIKRIG_THREADS", "3")
    try:
        assert engine_settings().threads == 3
    finally:
        QgsSettings().remove("Processing/Configuration/INDIKRIG_THREADS")


def test_the_metadata_agrees_with_the_project():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert f'\nversion = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()
    assert (ROOT / general["icon"]).is_file()
    for requirement in (ROOT / "engine" / "requirements.txt").read_text().split():
        assert requirement.partition(">=")[0] in general["about"]
