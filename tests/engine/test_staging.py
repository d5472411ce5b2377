import os
from pathlib import Path

import pytest

from indikrig.core.messages import InputError
from indikrig.engine import Staging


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
