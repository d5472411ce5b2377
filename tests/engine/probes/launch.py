"""Starts a real worker that also knows the job in this folder."""

import importlib
import runpy
from pathlib import Path

HERE = Path(__file__).resolve().parent
runpy.run_path(str(HERE.parents[2] / "engine" / "launch.py"))["import_package"]()
importlib.import_module("indikrig.jobs.run").__path__.append(str(HERE))
importlib.import_module("indikrig.engine.worker").serve()
