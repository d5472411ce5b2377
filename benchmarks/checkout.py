"""Importing this makes the checkout importable as `indikrig`, whatever its folder is called."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).resolve().parents[1] / "engine" / "launch.py"))[
    "import_package"
]()
