import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from indikrig.core.messages import InputError
from indikrig.engine import Staging, moves


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def test_outputs_and_their_sidecars_appear_together_and_stale_ones_go(tmp_path):
    for name in ("map.tif", "map.tif.aux.xml", "map.tif.ovr", "map.txt"):
        (tmp_path / name).write_text("old")
    with Staging() as staging:
        staged = Path(staging.file(tmp_path / "map.tif"))
        staged.write_text("new")
        staged.with_suffix(".qml").write_text("style")
        staging.file(tmp_path / "never written.html")
        assert (tmp_path / "map.tif").read_text() == "old"
    assert contents(tmp_path) == {"map.tif": "new", "map.qml": "style", "map.txt": "old"}


@pytest.mark.parametrize("exists", [False, True])
def test_a_folder_of_outputs(tmp_path, exists):
    if exists:
        (tmp_path / "maps").mkdir()
    with Staging() as staging:
        Path(staging.folder(tmp_path / "maps"), "zinc.tif").write_text("new")
    assert contents(tmp_path) == {"maps": False}
    assert contents(tmp_path / "maps") == {"zinc.tif": "new"}


def test_a_failure_changes_nothing(tmp_path):
    (tmp_path / "map.tif").write_text("old")
    with pytest.raises(KeyError), Staging() as staging:
        Path(staging.file(tmp_path / "map.tif")).write_text("half")
        raise KeyError
    assert contents(tmp_path) == {"map.tif": "old"}


def test_one_locked_output_keeps_all_the_earlier_ones(tmp_path, monkeypatch):
    outputs = [tmp_path / "first" / "a.tif", tmp_path / "second" / "b.tif"]
    replace = os.replace

    def replace_as_windows_does(source, target):
        if outputs[1] in (source, target):
            raise PermissionError(13, "In use by another process")
        replace(source, target)

    monkeypatch.setattr(moves, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(os, "replace", replace_as_windows_does)
    with pytest.raises(InputError, match="b.tif could not be replaced"), Staging() as staging:
        for output in outputs:
            output.parent.mkdir()
            output.write_text("old")
            Path(staging.file(output)).write_text("new")
    assert [contents(output.parent) for output in outputs] == [{"a.tif": "old"}, {"b.tif": "old"}]


@pytest.mark.parametrize(
    "name, complaint",
    [
        ("samples.csv", "also an input"),
        ("link.csv", "also an input"),
        ("taken.tif", "Two outputs"),
        ("folder", "is a folder"),
        ("long" * 70 + ".tif", "cannot be made"),
        ("missing/map.tif", "Nothing can be written in the folder"),
    ],
)
def test_unusable_outputs_are_refused_at_once(tmp_path, name, complaint):
    (tmp_path / "samples.csv").write_text("data")
    (tmp_path / "link.csv").symlink_to("samples.csv")
    (tmp_path / "folder").mkdir()
    with Staging(inputs=[tmp_path / "samples.csv"]) as staging:
        staging.file(tmp_path / "taken.tif")
        with pytest.raises(InputError, match=complaint):
            staging.file(tmp_path / name)


def test_a_scanners_passing_hold_is_waited_out(tmp_path, monkeypatch):
    replace, refusals = os.replace, [PermissionError(13, "In use")] * 3

    def replace_in_the_end(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_in_the_end)
    with Staging() as staging:
        Path(staging.file(tmp_path / "map.tif")).write_text("new")
    assert contents(tmp_path) == {"map.tif": "new"} and not refusals


@pytest.mark.parametrize("name", ["zones.shp", "zones.dbf"])
def test_a_file_that_another_program_holds_is_refused_at_once(tmp_path, monkeypatch, name):
    (tmp_path / name).write_text("old")
    monkeypatch.setattr(moves, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(moves, "is_held", lambda path: path.name == name)
    with Staging() as staging, pytest.raises(InputError, match=f"{name} is open in another"):
        staging.file(tmp_path / "zones.shp")


def test_statistics_written_as_the_old_file_is_closed_go_with_it(tmp_path):
    @contextmanager
    def closing(paths):
        (tmp_path / "map.tif.aux.xml").write_text("of the old file")
        yield

    (tmp_path / "map.tif").write_text("old")
    with Staging(closing=closing) as staging:
        staged = Path(staging.file(tmp_path / "map.tif"))
        (tmp_path / "map.tif.aux.xml").unlink()
        staged.write_text("new")
    assert contents(tmp_path) == {"map.tif": "new"}


def test_the_staging_folder_admits_whom_any_new_folder_would(tmp_path):
    """On Windows, Python turns mode 700 into an access list that the outputs would keep."""
    (tmp_path / "plain").mkdir()
    with Staging() as staging:
        hidden = Path(staging.file(tmp_path / "map.tif")).parents[1]
        assert hidden.stat().st_mode == (tmp_path / "plain").stat().st_mode


WRITE_AND_WAIT = """
import sys
from indikrig.engine import Staging
staging = Staging()
open(staging.file(sys.argv[1]), "w").close()
print(flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("fate", ["swept", "was swapping", "of another computer"])
def test_a_later_run_sweeps_up_after_a_crash_and_only_then(tmp_path, site, fate):
    def later_run():
        with Staging() as staging:
            staging.file(tmp_path / "other.tif")
        return list(tmp_path.iterdir())

    command = [sys.executable, "-c", WRITE_AND_WAIT, tmp_path / "map.tif"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=site, **pipes) as qgis:
        qgis.stdout.readline()
        [folder] = later_run()
        qgis.kill()
    if fate == "was swapping":
        (folder / "old" / "map.tif").write_text("the only copy")
    elif fate == "of another computer":
        (folder / "owner").write_text("a colleague's")
    assert later_run() == ([] if fate == "swept" else [folder])
    if fate == "of another computer":
        os.utime(folder, (0, 0))
        assert later_run() == []
