"""Set-ups with real pip and uv, of a tiny stand-in for numba. Only uv comes from the index."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from indikrig.core.messages import listening
from indikrig.engine import EngineError, Settings, requirements, setup, stop_workers
from indikrig.engine.diagnostics import diagnostics
from indikrig.engine.errors import MissingEngine
from indikrig.engine.install import advice, pythons
from indikrig.engine.install.platforms import PLATFORMS, this_platform
from indikrig.engine.install.standalone import UV_VERSION
from indikrig.engine.interpreter import Interpreter, find_interpreter, is_out_of_date
from support.standins import (
    PYTHON,
    Log,
    become_bundle,
    list_for_uv,
    write_program,
    write_python_archive,
    write_wheel,
)
from support.unreachable import unreachable_index


def set_up(settings, **options):
    with listening(log := Log()):
        setup.set_up(settings, log, **options)
    return "\n".join(log)


@pytest.fixture(scope="module")
def uv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uv")
    download = [PYTHON, "-m", "pip", "download", "-q", "-d", folder, f"uv=={UV_VERSION}"]
    subprocess.run(download, check=True)
    return next(folder.iterdir())


@pytest.fixture
def index(tmp_path):
    """It has a numba that is newer than the bound, too."""
    for version in ("0.60.0", "0.99.0"):
        write_wheel(tmp_path / "index", "numba", version)
    return tmp_path / "index"


@pytest.fixture
def settings(tmp_path, index, monkeypatch):
    """A computer with no other Python, whose pip knows only `index`."""
    (tmp_path / "needs.txt").write_text("numba>=0.57,<0.69\n")
    monkeypatch.setattr(requirements, "REQUIREMENTS", tmp_path / "needs.txt")
    monkeypatch.setattr(pythons, "installation_folders", list)
    run = setup._Setup.run
    monkeypatch.setattr(
        setup._Setup,
        "run",
        lambda *given, **named: "setup.compile" in given or run(*given, **named),
    )
    monkeypatch.delenv("INDIKRIG_PYTHON", raising=False)
    with unreachable_index(monkeypatch):
        monkeypatch.setenv("PIP_NO_INDEX", "1")
        monkeypatch.setenv("PIP_FIND_LINKS", str(index))
        yield Settings(home=tmp_path / "profil é")
    stop_workers()


@pytest.fixture
def archive(uv, index, monkeypatch):
    """A standalone Python in a mirror, which also makes `index` a complete folder of wheels."""
    shutil.copy(uv, index)
    path = index / "python" / "20260101" / "cpython-3.12.0.tar.gz"
    write_python_archive(path)
    for name, value in list_for_uv(path).items():
        monkeypatch.setenv(name, value)
    return path


def test_the_new_mac_bundle_fetches_a_python_and_keeps_it(settings, archive, monkeypatch, tmp_path):
    calls = become_bundle(monkeypatch, tmp_path, "new")
    log = set_up(settings)
    assert "inside a Mac application" in log and f"Building from {settings.python_folder}" in log
    assert "pip download" in calls.read_text() and "venv" not in calls.read_text()
    assert requirements.versions_in(settings.environment_folder)["numba"] == "0.60.0"
    archive.unlink()
    assert "Fetching" not in set_up(settings, rebuild=True)
    setup.remove(settings)
    assert os.listdir(settings.home) == ["setup.log"]


def test_the_old_mac_bundle_is_offered_the_set_up_and_takes_an_installed_python(
    settings, monkeypatch, tmp_path
):
    assert find_interpreter(settings).is_host
    become_bundle(monkeypatch, tmp_path, "old")
    with pytest.raises(MissingEngine):
        find_interpreter(settings)
    broken = write_program(tmp_path / "broken" / "python3", "echo libpython is gone; exit 1")
    good = write_program(tmp_path / "homebrew" / "python3", f'exec "{PYTHON}" "$@"')
    monkeypatch.setattr(pythons, "installation_folders", lambda: [broken.parent, good.parent])
    log = set_up(settings)
    assert "libpython is gone" in log and f"Building from {good}" in log and "Fetching" not in log


def test_a_folder_of_wheels_brings_its_own_python(settings, archive, index, monkeypatch, tmp_path):
    become_bundle(monkeypatch, tmp_path, "new")
    for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("UV_PYTHON_INSTALL_MIRROR", (tmp_path / "nowhere").as_uri())
    assert f"Building from {settings.python_folder}" in set_up(settings, wheels=str(index))


@pytest.mark.parametrize("altered", ["uv", "python"])
def test_a_download_that_was_altered_is_not_used(
    settings, archive, index, monkeypatch, tmp_path, altered
):
    become_bundle(monkeypatch, tmp_path, "new")
    with (archive if altered == "python" else next(index.glob("uv-*"))).open("ab") as file:
        file.write(bytes(8))
    with pytest.raises(EngineError, match="known checksum"):
        set_up(settings, wheels=str(index))
    assert not list(settings.python_folder.glob("cpython*"))


def test_a_mac_without_a_network_is_told_both_ways_out(settings, monkeypatch, tmp_path):
    become_bundle(monkeypatch, tmp_path, "new")
    monkeypatch.delenv("PIP_NO_INDEX")
    monkeypatch.setattr(advice, "platform", type("Mac", (), {"system": lambda: "Darwin"}))
    with pytest.raises(EngineError) as failure:
        set_up(settings)
    headline, _, details = str(failure.value).partition("\n")
    assert "folder of wheels" in headline and "Homebrew" in headline and "Debian" not in headline
    assert "QGIS 4.app" in details and "QGIS 4.app" in diagnostics(settings, "4.0")


def test_an_earlier_engine_gets_a_new_package_and_keeps_its_dask(settings, index):
    write_wheel(index, "distributed", "2025.1.0")
    write_wheel(index, "python_calamine", "0.4.0")
    set_up(settings, dask=True)
    assert not is_out_of_date(settings)
    with requirements.REQUIREMENTS.open("a") as needs:
        needs.write("python-calamine>=0.4,<0.12\n")
    assert is_out_of_date(settings) and find_interpreter(settings)
    chosen = Settings(settings.home, interpreter=find_interpreter(settings).path)
    assert "workbooks cannot be read" in set_up(chosen)
    assert "out of date" in set_up(settings) and not is_out_of_date(settings)
    assert {"distributed", "python_calamine"} <= {
        *requirements.versions_in(settings.environment_folder)
    }
    # As after an upgrade of QGIS on Windows, where each release has a folder of its own.
    (settings.environment_folder / "pyvenv.cfg").write_text("home = /gone/QGIS 3.40.5")
    assert is_out_of_date(settings)


def test_packages_that_do_not_load_are_not_put_in_place(settings, index):
    write_wheel(index, "numba", "0.61.0", "raise ImportError('DLL load failed')")
    with pytest.raises(EngineError, match=r"cannot load them\. Install Microsoft's"):
        set_up(settings, base=PYTHON)
    assert os.listdir(settings.home) == ["setup.log"]


def test_a_folder_that_lacks_a_wheel_is_named_as_the_cause(settings, index, tmp_path):
    with pytest.raises(EngineError, match="does not hold the engine's wheels"):
        set_up(settings, wheels=str(tmp_path))
    with pytest.raises(EngineError, match="folder has no wheel of distributed"):
        set_up(settings, wheels=str(index), dask=True)


def test_the_alias_that_osgeo4w_sets_reaches_no_python(settings, monkeypatch):
    monkeypatch.setenv("PYTHONEXECUTABLE", "bin/python3.exe")
    for is_host in (False, True):
        assert "PYTHONEXECUTABLE" not in Interpreter(PYTHON, is_host).environment(settings)


@pytest.mark.parametrize(
    "system, release, kernel, expected",
    [
        ("Darwin", "24.1.0", "RELEASE_ARM64_T8103", "macos-arm"),  # also for a QGIS under Rosetta
        ("Darwin", "22.6.0", "RELEASE_ARM64_T8103", "macos-intel"),
        ("Darwin", "24.1.0", "RELEASE_X86_64", "macos-intel"),
        ("Windows", "11", "10.0.22631", "windows"),
    ],
)
def test_the_wheels_that_a_computer_takes(monkeypatch, system, release, kernel, expected):
    for name, value in {"system": system, "release": release, "version": kernel}.items():
        monkeypatch.setattr(platform, name, lambda value=value: value)
    assert this_platform().name == expected


@pytest.mark.parametrize(
    "name, minor, machine, objection",
    [
        ("macos-intel", 14, "x86_64", "needs 3.9 to 3.13"),
        ("linux-arm", 9, "aarch64", "needs 3.10 to 3.14"),
        ("windows", 12, "win32", "for win32 processors"),
        ("macos-arm", 13, "arm64", "None"),
    ],
)
def test_a_python_without_wheels_is_passed_over(name, minor, machine, objection):
    path = "/Library/Frameworks/Python.framework/Resources/Python.app/Contents/MacOS/Python"
    python = pythons.Python(Interpreter(path), (3, minor), machine, True, True, "")
    assert objection in str(python.objection(PLATFORMS[name], None))


@pytest.mark.parametrize(
    "output, complaint",
    [
        ("OSError: [WinError 112] There is not enough space", "disk is full"),
        ("[WinError 1260] Dieses Programm wurde blockiert", "security policy"),
        ("[Errno 86] Bad CPU type in executable", "Rosetta"),
        ("ProxyError(OSError('Tunnel connection failed: 407 Login'))", "wants a login"),
        ("Retrying (Retry(total=0)) SSLError: CERTIFICATE_VERIFY_FAILED", "not trusted"),
    ],
)
def test_each_cause_has_its_own_remedy(output, complaint):
    with pytest.raises(EngineError, match=complaint):
        advice.check_computer(output)
        advice.check_network(output)


def test_the_diagnostics_hold_no_password(tmp_path, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "me:hunter@2@proxy.example:8080")
    monkeypatch.setenv("PIP_INDEX_URL", "https://hunter3@mirror.example/simple")
    monkeypatch.setenv("UV_INDEX_OFFICE_PASSWORD", "hunter4")
    settings = Settings(tmp_path, proxy="http://me:hunter%405@proxy.example:3128")
    settings.log_file.write_text("Cannot connect to http://me:hunter/6@proxy.example:1")
    text = diagnostics(settings, "3.44")
    assert "hunter" not in text and text.count("****@") == 4
    assert platform.python_version() in text and sys.executable in text


def test_every_package_has_both_bounds():
    lines = Path(requirements.REQUIREMENTS).read_text().split()
    assert [str(each) for each in requirements.required()] == lines
