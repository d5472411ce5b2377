"""Fixtures for both interpreters. The checkout is imported as `indikrig`, as in a worker."""

import os
import runpy
import sys
from pathlib import Path

import pytest

# As in a worker: BLAS's threads would fight the core's own.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["INDIKRIG_LANGUAGE"] = "en"  # whatever the developer's locale
ROOT = Path(__file__).resolve().parents[1]
if "indikrig" not in sys.modules:  # the desktop has loaded it as a plugin
    runpy.run_path(str(ROOT / "engine" / "launch.py"))["import_package"]()


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets and reference results, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public data sets are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A folder that holds the checkout as `indikrig`, for a subprocess's PYTHONPATH."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "indikrig").symlink_to(ROOT, target_is_directory=True)
    return folder
