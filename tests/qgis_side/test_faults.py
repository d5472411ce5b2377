"""Whatever goes wrong, QGIS lives, the earlier outputs are intact, and the next run works."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from indikrig.algorithms.settings import engine_settings
from indikrig.engine.interpreter import find_interpreter
from support.layers import read_columns, read_raster
from support.processes import is_running, wait_until, workers_of
from support.programs import installed_in, process_command, script
from support.running import Log

SMALL = {"FIELD": "lead", "CUTOFF": 200, "THRESHOLDS": "100 200", "CELL_SIZE": 40, "SEED": 1}
SMALL.update(MODEL="0.2 nug + 0.8 sph(500)", REALIZATIONS=20)
ENDLESS = {**SMALL, "CELL_SIZE": 5, "REALIZATIONS": 1000, "PATHS": 1000}
FILES = {"OUTPUT": "stack.tif", "OUTPUT_PROBABILITY": "risk.tif", "OUTPUT_HTML": "report.html"}


@pytest.fixture(scope="module")
def samples(run, examples, tmp_path_factory):
    path = tmp_path_factory.mktemp("samples") / "soil.gpkg"
    return run("importpoints", INPUT=examples / "soil.csv", CRS="EPSG:32631", OUTPUT=path)["OUTPUT"]


@pytest.fixture(scope="module")
def expected(run, samples):
    return read_raster(run("indicatorsimulation", INPUT=samples, **SMALL)["OUTPUT"]).values


class Folder:
    """A folder with earlier outputs, and runs that would replace them."""

    def __init__(self, path, run, samples, expected):
        self.path, self._run, self._expected = path, run, expected
        self.parameters = {"INPUT": samples, **{key: path / name for key, name in FILES.items()}}
        path.mkdir(exist_ok=True)
        for name in FILES.values():
            (path / name).write_text("earlier")

    def simulate(self, log=None, job=SMALL):
        return self._run("indicatorsimulation", log, **{**self.parameters, **job})

    def is_being_written(self):
        return any(self.path.glob(".indikrig-*/new/stack.tif"))

    def check_intact(self):
        assert sorted(os.listdir(self.path)) == sorted(FILES.values())
        assert {file.read_text() for file in self.path.iterdir()} == {"earlier"}

    def check_recovery(self):
        self.check_intact()
        stack = self.simulate(job={**SMALL, "OUTPUT_HTML": None})["OUTPUT"]
        np.testing.assert_array_equal(read_raster(stack).values, self._expected)


@pytest.fixture
def folder(run, samples, expected, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield Folder(tmp_path / "results", run, samples, expected)
    assert not os.listdir(scratch)


def once(condition, action):
    """A log that calls `action(log)` at the first progress for which `condition` holds."""
    log = Log()

    def watch(percent):
        if condition(percent):
            log.progressChanged.disconnect(watch)
            action(log)

    log.progressChanged.connect(watch)
    return log


def test_cancelling_at_each_stage(folder):
    before_reading = Log()
    before_reading.cancel()
    stages = [
        (before_reading, SMALL),
        (once(lambda percent: percent > 5, Log.cancel), {**SMALL, "MODEL": None}),  # fitting
        (once(lambda _: folder.is_being_written(), Log.cancel), ENDLESS),
        (once(lambda percent: percent > 88, Log.cancel), SMALL),  # drawing the report
        (once(lambda percent: percent >= 97.9, Log.cancel), SMALL),  # all written, none in place
    ]
    for log, job in stages:
        with pytest.raises(QgsProcessingException, match="Cancelled"):
            folder.simulate(log, job)
        folder.check_intact()
    folder.check_recovery()


def test_a_killed_worker(folder):
    def kill(log):
        for worker in workers_of(os.getpid()):
            os.kill(worker, signal.SIGKILL)

    with pytest.raises(QgsProcessingException, match="stopped in the middle of the job"):
        folder.simulate(once(lambda _: folder.is_being_written(), kill), ENDLESS)
    folder.check_recovery()


def test_a_killed_qgis_leaves_no_orphan(folder, site, tmp_path):
    command = process_command("indicatorsimulation", **folder.parameters, **ENDLESS)
    with subprocess.Popen(command, env=installed_in(tmp_path / "qgis", site)) as qgis:
        try:
            wait_until(lambda: folder.is_being_written() or qgis.poll() is not None, 120)
            [worker] = workers_of(qgis.pid)
        finally:
            qgis.kill()
    wait_until(lambda: not is_running(worker))
    assert not list((tmp_path / "qgis" / "temporary").glob(".indikrig-*"))
    folder.check_recovery()


def test_a_file_size_quota(folder, monkeypatch, tmp_path):
    engine = find_interpreter(engine_settings()).path
    python = script(tmp_path, f'ulimit -f 400; exec "{engine}" "$@"')
    with monkeypatch.context() as patched:
        patched.setenv("INDIKRIG_PYTHON", python)
        with pytest.raises(QgsProcessingException, match="no room left"):
            folder.simulate()
    folder.check_recovery()


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=6m", "tmpfs", disk]).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk, leaving=0):
    (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - leaving))


def test_a_disk_that_is_too_small_or_fills_up(run, samples, expected, small_disk):
    folder = Folder(small_disk / "results", run, samples, expected)
    with pytest.raises(QgsProcessingException, match="MB free"):
        folder.simulate(job=ENDLESS)
    log = once(lambda _: folder.is_being_written(), lambda _: fill(small_disk))
    with pytest.raises(QgsProcessingException, match="no room left"):
        folder.simulate(log, {**SMALL, "PATHS": 5})
    (small_disk / "filler").unlink()
    folder.check_recovery()


@pytest.mark.parametrize("name", ["points.gpkg", "points.shp", "points.csv", "points.geojson"])
def test_a_full_disk_never_cuts_a_vector_output_short(run, examples, small_disk, name):
    output = small_disk / name
    run("importpoints", INPUT=examples / "soil.csv", OUTPUT=output)
    whole = read_columns(output)
    size = sum(file.stat().st_size for file in small_disk.iterdir())
    for room in (0, size // 2, size - 4096):
        fill(small_disk, leaving=room)
        with pytest.raises(QgsProcessingException):
            run("importpoints", INPUT=examples / "soil.csv", OUTPUT=output)
        (small_disk / "filler").unlink()
        assert read_columns(output) == whole and not list(small_disk.glob(".indikrig-*"))


@pytest.mark.parametrize(
    "locked, complaint", [(".", "Nothing can be written in the folder"), ("risk.tif", "read-only")]
)
def test_a_read_only_place(folder, site, tmp_path, locked, complaint):
    # Root may write anywhere, unless it gives up that capability.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    command = process_command("indicatorsimulation", **folder.parameters, **SMALL)
    (folder.path / locked).chmod(0o555)
    environment = installed_in(tmp_path / "qgis", site)
    refused = subprocess.run([*as_user, *command], env=environment, capture_output=True, text=True)
    (folder.path / locked).chmod(0o755)
    assert refused.returncode != 0 and complaint in refused.stdout + refused.stderr
    folder.check_recovery()


def test_a_broken_engine(folder, monkeypatch, tmp_path):
    cases = {
        f'exec "{sys.executable}" -S "$@"': "does not work.*No module named 'numpy'",
        "echo libpython is gone >&2; exit 127": "does not work.*libpython is gone",
    }
    with monkeypatch.context() as patched:
        for command, complaint in cases.items():
            patched.setenv("INDIKRIG_PYTHON", script(tmp_path, command))
            with pytest.raises(QgsProcessingException, match=f"(?s){complaint}"):
                folder.simulate()
        patched.delenv("INDIKRIG_PYTHON")
        patched.setattr("indikrig.engine.interpreter.has_here", lambda packages: False)
        with pytest.raises(QgsProcessingException, match="needs its engine first"):
            folder.simulate()
    folder.check_recovery()


def test_two_algorithms_at_once_and_cancelling_only_one(run, samples, folder, expected):
    log = Log()
    with ThreadPoolExecutor() as threads, contextlib.ExitStack() as afterwards:
        afterwards.callback(log.cancel)
        first = threads.submit(folder.simulate, log, ENDLESS)
        wait_until(folder.is_being_written)
        second = run("indicatorsimulation", INPUT=samples, OUTPUT="TEMPORARY_OUTPUT", **SMALL)
        assert not first.done() and len(workers_of(os.getpid())) == 2
    np.testing.assert_array_equal(read_raster(second["OUTPUT"]).values, expected)
    assert "Cancelled" in str(first.exception())
    folder.check_recovery()
