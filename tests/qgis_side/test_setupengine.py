"""Nothing is downloaded here: scripts/test builds a whole engine before it runs any test."""

import os
import shutil
import socket
import sys

import pytest
from qgis.core import QgsProcessingException

from indikrig.algorithms.settings import engine_settings
from indikrig.engine.interpreter import find_interpreter, python_in
from support.processes import workers_of
from support.programs import script
from support.running import Log


@pytest.fixture
def damaged(monkeypatch):
    """A private environment that has lost its Python, and a package index that is down."""
    monkeypatch.delenv("INDIKRIG_PYTHON", raising=False)
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    folder = engine_settings().environment_folder
    python_in(folder).parent.mkdir(parents=True)
    python_in(folder).symlink_to("/no/such/python")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder
    shutil.rmtree(folder)


def is_untouched(folder):
    return python_in(folder).is_symlink() and not list(folder.parent.glob(".indikrig-*"))


def test_a_working_engine_is_kept_and_stale_kernels_are_removed(run):
    cache = engine_settings().cache_folder
    stale, foreign = cache / "0123456789abcdef", cache / "not ours"
    stale.mkdir(parents=True, exist_ok=True)
    foreign.mkdir(exist_ok=True)
    outputs = run("setupengine")
    assert outputs["INTERPRETER"] == find_interpreter(engine_settings()).path
    assert outputs.log.count("The engine is ready") == 1 and "Downloading" not in outputs.log
    assert outputs.percentages == sorted(outputs.percentages) and outputs.percentages[-1] == 100
    assert list(cache.glob("*/*/*.nbi")) and not stale.exists()
    foreign.rmdir()


def test_without_a_network_the_cause_is_named_and_nothing_changes(run, damaged):
    log = Log()
    with pytest.raises(QgsProcessingException, match="Check the network connection"):
        run("setupengine", log)
    assert "damaged or out of date" in "".join(log.lines)
    assert len(set(log.percentages)) > 5
    assert is_untouched(damaged)


def test_cancelling_leaves_no_process_and_no_half_built_environment(run, damaged):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 0 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("setupengine", log)
    assert is_untouched(damaged) and not workers_of(os.getpid())


def test_a_python_without_venv_is_told_what_to_install(run, damaged, tmp_path):
    (tmp_path / "venv.py").write_text("raise SystemExit('ensurepip is not available')")
    python = script(tmp_path, f'PYTHONPATH="{tmp_path}" exec "{sys.executable}" "$@"')
    with pytest.raises(QgsProcessingException, match="(?s)python3-venv.*ensurepip"):
        run("setupengine", PYTHON=python)
    assert is_untouched(damaged)


def test_nothing_is_installed_into_an_interpreter_that_the_user_chose(run, monkeypatch, tmp_path):
    monkeypatch.setenv("INDIKRIG_PYTHON", script(tmp_path, f'exec "{sys.executable}" -S "$@"'))
    with pytest.raises(QgsProcessingException, match="(?s)cannot serve.*No module named 'numpy'"):
        run("setupengine")
    assert not engine_settings().environment_folder.exists()
