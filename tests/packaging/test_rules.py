"""Each of the plugin repository's rules refuses a ZIP that breaks it."""

import random
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import pytest

ROOT = Path(__file__).resolve().parents[2]
METADATA = (ROOT / "metadata.txt").read_text("utf-8")
SOUND = {
    "indikrig/__init__.py": "",
    "indikrig/LICENSE": "GPL",
    "indikrig/metadata.txt": METADATA,
    "indikrig/engine/requirements.txt": (ROOT / "engine" / "requirements.txt").read_text(),
    "indikrig/" + re.search("^icon=(.*)", METADATA, re.M)[1]: "<svg/>",
    "indikrig/docs/map.png": b"\x89PNG\0",
    "indikrig/i18n/fr.mo": b"\xde\x12\x04\x95\0",
}


@pytest.fixture
def rules(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    import check_zip

    return check_zip


def zipped(changes):
    with ZipFile("plugin.zip", "w") as archive:
        for name, content in {**SOUND, **changes}.items():
            if content is not None:
                archive.writestr(name, content)
    return Path("plugin.zip")


def executable(name):
    entry = ZipInfo(name)
    entry.external_attr = 0o100755 << 16
    return entry


def test_a_sound_zip_passes(rules):
    assert rules.faults_of(zipped({})) == []


def test_a_large_zip_is_refused(rules):
    [fault] = rules.faults_of(zipped({"indikrig/table.csv": "1" * 25_000_000}))
    assert "larger than 25 MB" in fault


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("indikrig/LICENSE", None, "LICENSE is missing"),
        ("indikrig/__init__.py", None, "__init__.py is missing"),
        ("indikrig/metadata.txt", None, "metadata.txt is missing"),
        ("notes.txt", "", "not inside"),
        ("indikrig/../notes.txt", "", "not inside"),
        ("indikrig/.git/HEAD", "", "hidden or generated"),
        ("indikrig/__pycache__/notes.txt", "", "hidden or generated"),
        ("indikrig/fast.DLL", "", "is a program"),
        (executable("indikrig/run.py"), "", "is a program"),
        ("indikrig/solver", b"\x7fELF\0", "binary"),
        ("indikrig/table.csv", b"\xff\xfe", "binary"),
        ("indikrig/i18n/es.mo", b"\x7fELF\0", "binary"),
    ],
)
def test_a_missing_or_forbidden_file_is_named(rules, name, content, expected):
    [fault] = rules.faults_of(zipped({name: content}))
    assert expected in fault


@pytest.mark.parametrize(
    ("pattern", "replacement", "expected"),
    [
        (r"\[general\]", "[other]", "cannot be read"),
        ("about=", "about=100% ", "cannot be read"),
        ("tracker=.*", "", "lacks tracker"),
        ("qgisMinimumVersion", "qgisminimumversion", "lacks qgisMinimumVersion"),
        ("\nversion=.*", "\nversion=first", "version is not"),
        ("homepage=https://", "homepage=", "homepage is not"),
        ("experimental=.*", "experimental=maybe", "experimental is neither"),
        ("author=", "author=One/", "slash"),
        ("@", " at ", "email is not"),
        ("icon=", "icon=no/", "icon no/"),
        ("rasterio", "others", "dependency rasterio"),
    ],
)
def test_faulty_metadata_is_named(rules, pattern, replacement, expected):
    ZipFile(zipped({"indikrig/metadata.txt": re.sub(pattern, replacement, METADATA)})).extractall()
    [fault] = rules.metadata_faults(Path("indikrig"))
    assert expected in fault


def test_the_scanners_findings_are_named(rules):
    files = {
        "indikrig/asserts.py": "assert 1\n",
        "indikrig/broken.py": "def\n",
        "indikrig/key.txt": f'key = "{random.Random(0).randbytes(32).hex()}"\n',
        "indikrig/metadata.txt": METADATA.replace("numba", "others"),
    }
    faults = "\n".join(rules.faults_of(zipped(files)))
    for expected in ("asserts.py:1: Bandit B101", "broken.py: Bandit: syntax", "key.txt:1: looks"):
        assert expected in faults
    assert "dependency numba" in faults


def test_a_refused_zip_is_not_left_behind(copy_of_checkout, tmp_path):
    checkout = copy_of_checkout(tmp_path / "checkout")
    (checkout / "core" / "fast.so").touch()
    command = [sys.executable, checkout / "scripts" / "build_zip.py", "dist"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 1 and "core/fast.so is a program" in ended.stderr
    assert not list(Path("dist").iterdir())
