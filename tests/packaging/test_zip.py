"""The ZIP that scripts/package builds: what it holds, and that it works in an empty profile."""

import gettext
import json
import re
import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
import rasterio

from support.programs import empty_profile, process_command

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


@pytest.fixture(scope="module")
def package(call, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(ROOT / "scripts" / "package", folder)
    [path] = folder.iterdir()
    return path


def test_it_has_the_librarys_version(package):
    [version] = re.findall(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)
    assert package.name == f"indikrig-{version}.zip"


def test_it_holds_what_users_need_and_no_more(package):
    archive = ZipFile(package)
    names = {name.removeprefix("indikrig/") for name in archive.namelist()}
    assert {name.partition("/")[0] for name in names} == {
        *("__init__.py", "metadata.txt", "LICENSE", "README.md", "docs", "examples"),
        *("plugin", "ui", "algorithms", "engine", "jobs", "core", "models", "i18n"),
    }
    models = {f"models/{path.name}" for path in ROOT.glob("models/*.model3")}
    assert models and {*models, "examples/soil.csv", "jobs/report/page.html"} <= names
    assert not [name for name in names if re.fullmatch(r"examples/.*\.py|.*\.po", name)]
    for language in ("es", "fr", "pt_BR"):
        catalogue = gettext.GNUTranslations(archive.open(f"indikrig/i18n/{language}.mo"))
        assert catalogue.gettext("Set up the engine") != "Set up the engine"


def test_another_checkout_gives_the_same_bytes(package, copy_of_checkout, call, tmp_path):
    other = copy_of_checkout(tmp_path / "another name")
    (other / "core" / "__init__.py").chmod(0o700)
    (other / "core" / ".DS_Store").write_bytes(b"\0")
    (other / "core" / "__pycache__").mkdir()
    (other / "core" / "__pycache__" / "grid.nbi").write_bytes(b"\0")
    write = "import build_zip, sys; build_zip.write_zip(sys.argv[1])"
    call(sys.executable, "-c", write, tmp_path / "again.zip", cwd=other / "scripts")
    assert (tmp_path / "again.zip").read_bytes() == package.read_bytes()


def test_qgis_installs_it_and_it_builds_its_engine_and_maps_a_probability(
    package, call, lend_kernels, tmp_path
):
    environment = {**empty_profile(tmp_path / "qgis"), "QT_QPA_PLATFORM": "offscreen"}
    profile = tmp_path / "qgis" / "profiles" / "default"
    plugin = profile / "python" / "plugins" / "indikrig"

    desktop = ["qgis", "--nologo", "--noversioncheck", "--code", HERE / "install_in_desktop.py"]
    on_screen = {**environment, "QT_QPA_PLATFORM": "xcb", "PLUGIN_ZIP": str(package)}
    call("xvfb-run", "-a", "timeout", "180", *desktop, env=on_screen)
    installed = json.loads((tmp_path / "installed.json").read_text())
    assert Path(installed["file"]).parent == plugin
    modules = {path.stem for path in ROOT.glob("algorithms/*.py")}
    assert len(modules & set(installed["algorithms"])) > 20

    def run(name, **parameters):
        return call(*process_command(name, **parameters), env=environment)

    lend_kernels(plugin, profile / "indikrig" / "kernels")
    log = run("setupengine")
    assert "Downloading" in log
    assert re.search(r"INTERPRETER:\s*(.*)", log)[1].startswith(str(profile))

    soil, points, chance = plugin / "examples/soil.csv", tmp_path / "p.gpkg", tmp_path / "p.tif"
    run("importpoints", INPUT=soil, CRS="EPSG:32631", OUTPUT=points)
    outputs = {"OUTPUT_PROBABILITY": chance, "OUTPUT_HTML": tmp_path / "report.html"}
    run("indicatorsimulation", INPUT=points, FIELD="lead", CUTOFF=200, SEED=1, **outputs)

    table = np.genfromtxt(soil, delimiter=",", names=True)
    with rasterio.open(chance) as raster:
        at_samples = np.ravel(list(raster.sample(zip(table["x"], table["y"]))))
    above = table["lead"] > 200
    assert np.median(at_samples[above]) > 0.7 and 0 <= np.median(at_samples[~above]) < 0.1
    assert chance.with_suffix(".qml").exists()
    assert "<img" in outputs["OUTPUT_HTML"].read_text("utf-8")
