"""These tests install for real, so they need the package index. pip's cache serves most of it."""

import hashlib
import shutil
import subprocess
from pathlib import Path

import pytest

from indikrig.core.compiled import cache_root

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def call():
    """Runs a program that must succeed, and gives what it printed."""

    def call(*command, **options):
        ended = subprocess.run(command, capture_output=True, text=True, timeout=500, **options)
        assert ended.returncode == 0, ended.stdout + ended.stderr
        return ended.stdout

    return call


@pytest.fixture(autouse=True)
def outside_the_checkout(monkeypatch, tmp_path):
    """No program that a test starts can find the checkout, its engine or its kernels."""
    monkeypatch.chdir(tmp_path)
    for name in ("PYTHONPATH", "QGIS_PLUGINPATH", "INDIKRIG_PYTHON", "INDIKRIG_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PIP_COMPILE", "0")  # most of the modules are never imported


@pytest.fixture(scope="session")
def copy_of_checkout():
    def copy(folder):
        """With new dates, and without what tools have left in it."""
        ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "*.mo")
        return shutil.copytree(ROOT, folder, ignore=ignored, copy_function=shutil.copy)

    return copy


@pytest.fixture(scope="session")
def lend_kernels():
    """Spares an installed copy the minutes that the checkout has spent on compiling.

    numba files kernels under their source folder's path, so they are copied under the new one. It
    still compiles again wherever the source or its own version differs.
    """
    compiled = cache_root()

    def filed_under(folder):
        return f"{folder.name}_{hashlib.sha1(bytes(folder)).hexdigest()}"

    def lend(package, cache):
        for folder in {source.parent for source in (ROOT / "core").rglob("*.py")}:
            name = filed_under(package / folder.relative_to(ROOT))
            for kernels in compiled.glob(f"*/{filed_under(folder)}"):
                shutil.copytree(kernels, cache / kernels.parent.name / name)

    return lend
