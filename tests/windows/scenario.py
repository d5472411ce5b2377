"""Stands in for QGIS under Wine. scripts/test-windows starts it, beside the plugin's folder."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
import traceback
import winreg
from contextlib import ExitStack, contextmanager
from pathlib import Path

HOME = Path(__file__).parent
sys.path.insert(0, str(HOME / "plugins"))

from indikrig.core.messages import InputError, listening  # noqa: E402
from indikrig.engine import Cancelled, Settings, Staging, pool, protocol, run_job  # noqa: E402
from indikrig.engine.interpreter import find_interpreter  # noqa: E402
from indikrig.engine.setup import set_up  # noqa: E402

SETTINGS = Settings(HOME / "profil é" / "indikrig")
RESULTS = HOME / "résultats 2"
FILES = {"OUTPUT": "stack.tif", "OUTPUT_PROBABILITY": "probability.tif", "OUTPUT_HTML": "été.html"}


class Log:
    """Calls `watch(log)` whenever the plugin asks whether to cancel."""

    def __init__(self, watch=lambda log: False):
        self.text, self._watch = "", watch

    def progress(self, fraction):
        pass

    def message(self, level, message):
        self.text += f"{message}\n"

    def cancelled(self):
        return bool(self._watch(self))


@contextmanager
def raises(kind, pattern=""):
    try:
        yield
    except kind as error:
        assert re.search(pattern, str(error)), error
    else:
        raise AssertionError(f"no {kind.__name__} was raised")


def simulate(case="usual", log=None, **options):
    recorded = protocol.load(HOME / "case" / case)
    with Staging(**options) as staging:
        wanted = {output: staging.file(RESULTS / name) for output, name in FILES.items()}
        recorded["arguments"]["outputs"]["wanted"] = wanted
        run_job(recorded["job"], recorded["arguments"], log or Log(), SETTINGS)


def is_being_written(log=None):
    return any(RESULTS.glob(".indikrig-*/new/stack.tif"))


def stamps():
    return {path.name: path.stat().st_mtime_ns for path in RESULTS.iterdir()}


@contextmanager
def results_intact():
    before = stamps()
    yield
    assert stamps() == before, stamps()


def build(stop_at=None, **options):
    log = Log(lambda log: stop_at and stop_at in log.text)
    with listening(log), raises(Cancelled) if stop_at else ExitStack():
        set_up(SETTINGS, log, **options)
    print(log.text, end="")
    return log.text


def in_engine(code):
    engine = find_interpreter(SETTINGS)
    subprocess.run([engine.path, "-c", code], env=engine.environment(SETTINGS), check=True)


def check_set_up():
    """set-up in a path with spaces and accents"""
    os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=(HOME / "wheels").as_uri())
    assert "cannot be the engine" not in build(stop_at="Compiling" if is_quick else None)
    del os.environ["PIP_NO_INDEX"], os.environ["PIP_FIND_LINKS"]


def check_ssl():
    """SSL in the engine"""
    in_engine("import ssl, sqlite3, pip")


def check_simulation():
    """indicator simulation"""
    RESULTS.mkdir()
    simulate()
    assert {*FILES.values(), "probability.qml"} <= set(stamps())
    assert "<img" in (RESULTS / FILES["OUTPUT_HTML"]).read_text("utf-8")


def check_open_output():
    """an open output"""
    held = RESULTS / "probability.tif"
    never = Log(lambda log: True)  # a job that started would end as cancelled
    with results_intact(), held.open("rb"), raises(InputError, "probability.tif is open"):
        simulate(log=never)
    with results_intact(), raises(InputError, "does not allow"), Staging() as staging:
        staging.file(RESULTS / "zinc > 500.tif")


def check_loaded_output():
    """a loaded layer and a scanner's handle"""
    held = RESULTS / "probability.tif"
    layers, before = [held.open("rb")], stamps()

    @contextmanager
    def closing(paths):
        if held not in paths:
            yield
            return
        layers.pop().close()
        threading.Timer(0.5, held.open("rb").close).start()
        yield
        layers.append(held.open("rb"))

    simulate(closing=closing)
    layers.pop().close()
    assert stamps().keys() == before.keys() and stamps()[held.name] > before[held.name]


def check_cancel():
    """cancel"""
    with results_intact(), raises(Cancelled):
        simulate("endless", Log(is_being_written))


def check_cancel_without_taskkill():
    """cancel without taskkill"""
    windows = os.environ["SYSTEMROOT"]

    def cancel(log):
        if is_being_written():
            os.environ["SYSTEMROOT"] = str(HOME)
            return True

    with results_intact(), raises(Cancelled):
        simulate("endless", Log(cancel))
    os.environ["SYSTEMROOT"] = windows


def check_killed_worker():
    """a killed worker"""
    killed = []

    def kill(log):
        if is_being_written() and not killed:
            killed.extend(pool._busy)
            os.kill(killed[0]._process.pid, signal.SIGTERM)

    with results_intact(), raises(InputError, "stopped in the middle of the job"):
        simulate("endless", Log(kill))


def check_crash():
    """sweeping up after a crash"""

    def later_run():
        with Staging() as staging:
            staging.file(RESULTS / "other.tif")
        return list(RESULTS.glob(".indikrig-*"))

    with results_intact():
        with subprocess.Popen([sys.executable, __file__, "victim"]) as qgis:
            wait_until(lambda: is_being_written() or qgis.poll() is not None)
            assert len(later_run()) == 1 and is_being_written()
            qgis.kill()
        wait_until(lambda: not later_run())


def check_registry():
    """finding an installed Python"""
    from indikrig.engine.install.pythons import candidates

    other = HOME / "Programs" / "Python"
    other.mkdir(parents=True)
    (other / "python.exe").touch()
    key = r"Software\Python\PythonCore\3.12\InstallPath"
    winreg.SetValue(winreg.HKEY_CURRENT_USER, key, winreg.REG_SZ, str(other))
    found = [Path(each.path) for each in candidates(SETTINGS.environment_folder)]
    winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
    assert found == [Path(sys.prefix, "python.exe"), other / "python.exe"], found


def check_offline_rebuild():
    """building again from a folder of wheels"""
    assert "Installing the packages from" in build(wheels=str(HOME / "wheels"))
    assert "Building" not in build()
    simulate()


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)


def fail(*error):
    """At once, since code that cannot end its workers would wait for them at the exit."""
    traceback.print_exception(*error)
    os._exit(1)


sys.excepthook = fail
if sys.argv[1] == "victim":
    simulate("endless")
else:
    is_quick = sys.argv[1] == "quick"
    checks = [check for name, check in globals().items() if name.startswith("check_")]
    slow = (check_cancel_without_taskkill, check_crash, check_offline_rebuild)
    for check in checks:
        if not (is_quick and check in slow):
            start = time.monotonic()
            check()
            print(f"{check.__doc__}: {time.monotonic() - start:.0f} s")
            with open(sys.argv[2], "a", encoding="utf-8") as passed:
                print(check.__doc__, file=passed)
