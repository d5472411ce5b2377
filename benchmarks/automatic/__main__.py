"""Runs the named parts, or all. It fails if a target is missed."""

import sys
import warnings

import accuracy
import areas
import timing

PARTS = {
    "surveys": lambda: accuracy.against_gstat(False),
    "covariates": lambda: accuracy.against_gstat(True),
    "useless": accuracy.useless_covariates,
    "blocks": lambda: accuracy.against_kriging(True) & accuracy.against_kriging(True, True),
    "sixty": lambda: accuracy.against_kriging(False) & accuracy.against_kriging(False, True),
    "satellite": accuracy.satellite,
    "areas": areas.main,
    "gstat": timing.beside_gstat,
    "gpboost": timing.beside_gpboost,
    "scale": timing.scale,
}

warnings.simplefilter("ignore")
if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
if missed := [name for name in sys.argv[1:] or PARTS if not PARTS[name]()]:
    sys.exit(f"MISSED: {', '.join(missed)}")
