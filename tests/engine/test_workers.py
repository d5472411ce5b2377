"""Real worker processes, running the job in probes/."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from indikrig.core.messages import InputError, Message
from indikrig.engine import Cancelled, EngineError, Settings, pool, process, run_job, stop_workers
from indikrig.engine.interpreter import Interpreter, find_interpreter, python_in
from support.processes import is_running, wait_until
from support.programs import script


class Heard:
    def __init__(self, cancel_on_message=False):
        self.fractions, self.messages = [], []
        self.cancel_on_message = cancel_on_message

    def progress(self, fraction):
        self.fractions.append(fraction)

    def message(self, level, message):
        self.messages.append(message)

    def cancelled(self):
        return self.cancel_on_message and bool(self.messages)


@pytest.fixture
def settings(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("INDIKRIG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(process, "_LAUNCHER", Path(__file__).parent / "probes" / "launch.py")
    yield Settings(home=tmp_path, interpreter=sys.executable)
    stop_workers()


def probe(settings, action="echo", value=None, heard=None):
    return run_job("probe", {"action": action, "value": value}, heard or Heard(), settings)


def test_values_come_back_as_they_went(settings):
    grid = np.arange(6, dtype=np.float32).reshape(2, 3).T
    message = Message("Skipped {count}.", {"count": 2})
    sent = {"a": [{"grid": grid}, np.array(["é"])], "b": (np.int64(1), np.inf), "c": message}
    back = probe(settings, value=sent)["value"]
    np.testing.assert_array_equal(back["a"][0]["grid"], grid, strict=True)
    assert back["a"][1].tolist() == ["é"]
    assert (back["b"], back["c"]) == ([1, np.inf], message)


def test_arrays_of_objects_are_never_pickled(settings):
    with pytest.raises(TypeError, match="Python objects"):
        probe(settings, value=np.array([{}]))


def test_reports_arrive_in_order_whatever_the_job_prints(settings):
    heard = Heard()
    probe(settings, "talk", heard=heard)
    assert [message.values for message in heard.messages] == [{"count": 3}, {"name": "Zoë"}]
    assert heard.fractions == [0.5]


def test_a_worker_stays_warm_also_after_bad_input(settings):
    first = probe(settings)["pid"]
    with pytest.raises(InputError, match="The field zinc is constant") as refusal:
        probe(settings, "refuse")
    assert not isinstance(refusal.value, EngineError)
    assert probe(settings)["pid"] == first


def test_an_idle_worker_ends_in_time(settings, monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0.05)
    pid = probe(settings)["pid"]
    wait_until(lambda: not is_running(pid))


def test_a_worker_that_died_while_idle_is_replaced(settings):
    pid = probe(settings)["pid"]
    os.kill(pid, signal.SIGKILL)
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    assert probe(settings)["pid"] != pid


def test_settings_reach_the_worker_and_the_variables_of_qgis_do_not(settings, monkeypatch):
    wrapper = script(settings.home, f'printf Welcome; exec "{sys.executable}" "$@"')
    settings = replace(settings, interpreter=wrapper)
    of_qgis = ["PYTHONPATH", "PROJ_LIB", "GDAL_DATA"]
    for name in of_qgis:
        monkeypatch.setenv(name, "/qgis")
    seen = probe(settings, "variables", [*of_qgis, "INDIKRIG_THREADS", "INDIKRIG_CACHE"])
    assert seen == {"INDIKRIG_CACHE": str(settings.home / "kernels")}
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "700")
    expected = {"INDIKRIG_THREADS": "3", "INDIKRIG_MEMORY_MB": "700"}
    assert probe(replace(settings, threads=3, memory_mb=500), "variables", [*expected]) == expected


@pytest.mark.parametrize(
    "action, value, complaint",
    [
        ("raise", "bug", "(?s)internal error.*KeyError: 'lag'"),
        ("raise", "memory", "ran out of memory"),
        ("raise", "disk", "no room left"),
        ("crash", None, "(?s)exit status 3.*last words"),
    ],
)
def test_failures_name_their_cause_and_the_next_job_works(settings, action, value, complaint):
    with pytest.raises(EngineError, match=complaint):
        probe(settings, action, value)
    assert probe(settings, value=7)["value"] == 7


def test_cancelling_ends_the_worker_its_children_and_its_files(settings):
    heard = Heard(cancel_on_message=True)
    with pytest.raises(Cancelled):
        probe(settings, "hang", heard=heard)
    left = heard.messages[0].values
    wait_until(lambda: not any(map(is_running, left["pids"])))
    assert not Path(left["scratch"]).parent.exists()


def test_a_second_job_does_not_wait_for_the_first(settings):
    heard = Heard()
    with ThreadPoolExecutor() as threads:
        first = threads.submit(probe, settings, "hang", heard=heard)
        wait_until(lambda: heard.messages)
        assert probe(settings)["pid"] not in heard.messages[0].values["pids"]
        stop_workers()
        assert isinstance(first.exception(), EngineError)


def test_the_order_of_interpreters(settings, monkeypatch):
    automatic = replace(settings, interpreter="")
    assert find_interpreter(automatic) == Interpreter(sys.executable, is_host=True)
    private = python_in(settings.environment_folder)
    private.parent.mkdir(parents=True)
    private.symlink_to(sys.executable)
    assert find_interpreter(automatic) == Interpreter(str(private))
    assert find_interpreter(settings).path == sys.executable
    monkeypatch.setenv("INDIKRIG_PYTHON", "/no/such/python")
    with pytest.raises(EngineError, match="no Python interpreter at /no/such/python"):
        find_interpreter(settings)


def test_cancelling_returns_where_the_tree_of_processes_cannot_be_ended(settings, monkeypatch):
    monkeypatch.setattr(process, "kill_tree", lambda pid: None)
    heard = Heard(cancel_on_message=True)
    with pytest.raises(Cancelled):
        probe(settings, "hang", heard=heard)
    worker, child = heard.messages[0].values["pids"]
    assert not is_running(worker) and is_running(child)
    os.kill(child, signal.SIGKILL)
