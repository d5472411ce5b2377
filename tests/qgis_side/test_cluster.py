"""Jobs on a real Dask cluster must give the rasters that they give on this computer."""

import json
import shutil
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsSettings

import indikrig
from indikrig.algorithms.settings import engine_settings
from indikrig.engine.interpreter import find_interpreter
from support.cluster import Cluster
from support.inputs import EXTENT
from support.layers import csv_layer, read_raster
from support.processes import wait_until
from support.programs import script
from support.running import Log
from support.soil import NESTED, XY, covariate_raster

INDICATORS = {"THRESHOLDS": "80 200", "MODEL": "0.1 nug + 0.9 sph(900) | 0.3 nug + 0.7 sph(500)"}


@pytest.fixture(scope="module")
def cluster(plugin, tmp_path_factory):
    # Not a link to the checkout: under another path, each worker would compile every kernel again.
    site, root = tmp_path_factory.mktemp("site"), Path(indikrig.__file__).resolve().parent
    (site / "indikrig").mkdir()
    (site / "indikrig" / "__init__.py").write_text(f"__path__ = [{str(root)!r}]")
    settings = engine_settings()
    interpreter = find_interpreter(settings)
    folder = tmp_path_factory.mktemp("cluster")
    made = Cluster(interpreter.path, folder, interpreter.environment(settings))
    try:
        made.start()
        made.workers = made.add_workers(site, site)
        yield made
    finally:
        made.end()


@pytest.fixture
def compute(run, examples, tmp_path, monkeypatch):
    """Runs an algorithm on the example with this scheduler. A small budget makes several strips."""
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "64")
    layer = csv_layer(examples / "soil.csv", "EPSG:32631")

    def compute(scheduler, name, feedback=None, **given):
        monkeypatch.setenv("INDIKRIG_SCHEDULER", scheduler)
        output = tmp_path / ("there" if scheduler else "here") / name
        output.parent.mkdir(exist_ok=True)
        parameters = {"INPUT": layer, "EXTENT": EXTENT, "CELL_SIZE": 40}
        if "FIELDS" not in given:
            parameters["FIELD"], output = "lead", output.with_suffix(".tif")
        outputs = run(name, feedback, **{**parameters, "OUTPUT": output, **given})
        files = sorted(output.glob("*.tif")) if output.is_dir() else [output]
        outputs.rasters = np.array([read_raster(path).values for path in files])
        return outputs

    return compute


def ask_workers(cluster, expression):
    """The value of an expression in `dask_worker`, on each worker."""
    code = (
        f"import distributed, json\nwith distributed.Client({cluster.address!r}) as client:\n"
        f"    print(json.dumps(list(client.run(lambda dask_worker: {expression}).values())))"
    )
    return json.loads(subprocess.check_output([cluster.python, "-c", code], env=cluster.variables))


def corrections(outputs):
    return [line for line in outputs.log.splitlines() if line.startswith("Order relations")]


def test_a_cluster_gives_the_same_rasters(cluster, compute, tmp_path):
    drift = covariate_raster(tmp_path, XY, XY[:, 0] / 1000 - 500)
    simulation = {"REALIZATIONS": 35, "SEED": 3}
    cases = {
        "kriging": {"MODEL": NESTED, "METHOD": 3, "DRIFT": [drift], "CELL_SIZE": 20},
        "indicatorkriging": {**INDICATORS, "CELL_SIZE": 5},
        "multigaussiankriging": {"MODEL": NESTED, "SEARCH": 1},
        "inversedistance": {"MODEL": NESTED},
        "gaussiansimulation": {"MODEL": NESTED, "PATHS": 2, **simulation},
        "indicatorsimulation": {**INDICATORS, **simulation},
        "multivariatesimulation": {"FIELDS": ["lead", "arsenic"], "METHOD": 2, **simulation},
    }
    local = {name: compute("", name, **given) for name, given in cases.items()}
    assert corrections(local["indicatorsimulation"])
    for name, given in cases.items():
        here, there = local[name], compute(cluster.address, name, **given)
        assert np.isfinite(here.rasters).all() and here.rasters.std() > 0
        np.testing.assert_array_equal(there.rasters, here.rasters, err_msg=name)
        assert corrections(there) == corrections(here)
        assert f"cluster at {cluster.address}, with 2 worker" in there.log
        assert "Dask" not in here.log and there.percentages[-1] == 100
    shares = "[entry[0] for entry in dask_worker.state.log if entry[1] == 'executing']"
    for keys in ask_workers(cluster, shares):
        assert len({key for key in keys if key.startswith("indikrig")}) >= len(cases)


def test_the_tiles_of_one_realization_are_shared_out(cluster, compute, monkeypatch):
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "1")
    given = {"MODEL": NESTED, "REALIZATIONS": 1, "SEED": 3, "CELL_SIZE": 8, "MAX_NEIGHBOURS": 4}
    done = "dask_worker.state.executed_count"
    before = ask_workers(cluster, done)
    there = compute(cluster.address, "gaussiansimulation", **given)
    assert (np.subtract(ask_workers(cluster, done), before) >= 2).all()
    np.testing.assert_array_equal(there.rasters, compute("", "gaussiansimulation", **given).rasters)


def test_the_automatic_map_says_that_it_ran_here(cluster, compute):
    assert "This ran on this computer" in compute(cluster.address, "automaticmap").log


def test_cancelling_frees_the_workers(cluster, compute):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 33.3 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        slow = {"CELL_SIZE": 4, "MAX_NEIGHBOURS": 200, "REALIZATIONS": 32}
        compute(cluster.address, "indicatorsimulation", log, **INDICATORS, **slow)
    wait_until(lambda: ask_workers(cluster, "len(dask_worker.state.tasks)") == [0, 0], 15)


def test_a_worker_with_other_code_or_none_is_named(cluster, compute, tmp_path):
    root, other = Path(indikrig.__file__).parent, tmp_path / "other" / "indikrig"
    shutil.copytree(root / "core", other / "core")
    (other / "core" / "threads.py").write_text("# another release")
    sites = {other.parent: "another version of IndiKrig", tmp_path: "cannot load IndiKrig"}
    for site, complaint in sites.items():
        (worker,) = cluster.add_workers(site)
        try:
            with pytest.raises(QgsProcessingException, match=f"127.0.0.1:.*{complaint}"):
                compute(cluster.address, "kriging", MODEL=NESTED)
        finally:
            cluster.end(worker)


def test_the_rasters_are_the_same_when_a_worker_is_killed_midway(cluster, compute):
    given = {**INDICATORS, "CELL_SIZE": 12, "REALIZATIONS": 330, "SEED": 5}
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 40 and cluster.end(cluster.workers[0]))
    there = compute(cluster.address, "indicatorsimulation", log, **given)
    assert "with 2 worker" in there.log and "has gone" in there.warnings
    here = compute("", "indicatorsimulation", **given)
    np.testing.assert_array_equal(there.rasters, here.rasters)
    assert corrections(there) == corrections(here)


def test_a_scheduler_that_dies_midway_is_named(cluster, compute, tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 40 and cluster.end(cluster.scheduler))
    with pytest.raises(QgsProcessingException, match="failed in the middle of the job"):
        compute(cluster.address, "kriging", log, MODEL=NESTED, CELL_SIZE=2)
    assert not list((tmp_path / "there").iterdir())


@pytest.fixture
def nowhere():
    """The address of a port that is held, and that nothing listens to."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_an_unreachable_scheduler_in_the_settings_is_named_soon(compute, run, examples, nowhere):
    log, times = Log(), []
    log.progressChanged.connect(lambda _: times.append(time.monotonic()))
    QgsSettings().setValue("Processing/Configuration/INDIKRIG_SCHEDULER", nowhere)
    try:
        with pytest.raises(QgsProcessingException, match=f"{nowhere} cannot be reached"):
            compute("", "kriging", log, MODEL=NESTED)
        assert time.monotonic() - times[-1] < 10
        layer = csv_layer(examples / "soil.csv", "EPSG:32631")
        assert "ran on this computer" in run("declustering", INPUT=layer, FIELD="lead").log
    finally:
        QgsSettings().remove("Processing/Configuration/INDIKRIG_SCHEDULER")


def test_an_engine_without_dask_says_how_to_get_it(compute, run, nowhere, monkeypatch, tmp_path):
    (tmp_path / "distributed.py").write_text("raise ModuleNotFoundError('no distributed')")
    python = find_interpreter(engine_settings()).path
    wrapper = script(tmp_path, f'PYTHONPATH="{tmp_path}" exec "{python}" "$@"')
    monkeypatch.setenv("INDIKRIG_PYTHON", wrapper)
    with pytest.raises(QgsProcessingException, match="has no Dask.*Set up the engine"):
        compute(nowhere, "kriging", MODEL=NESTED)
    monkeypatch.delenv("INDIKRIG_SCHEDULER")
    with pytest.raises(QgsProcessingException, match="(?s)cannot serve.*no distributed"):
        run("setupengine", DASK=True)
