"""The cases of tests/fixtures/gstat/cokriging.R."""

import numpy as np

from support import examples

MODELS = {
    "soil": "900 nug + 6000 sph(900) | 20 nug - 90 sph(900) | 1 nug + 5 sph(900)",
    "meuse": "0.05 nug + 0.59 sph(900) | 0.045 nug + 0.54 sph(900) | 0.04 nug + 0.35 sph(900)"
    " | 0.05 nug + 0.52 sph(900) | 0.04 nug + 0.31 sph(900) | 0.07 nug + 0.24 sph(900)",
    "walker": "440000 nug + 70000 sph(25) + 95000 exp(90) | 47000 nug + 50000 sph(25)"
    " + 40000 exp(90) | 22000 nug + 40000 sph(25) + 45000 exp(90)",
}
MEANS = {"soil": [130, -10], "meuse": [5.9, 4.8, 3.5], "walker": [270, 280]}


def survey(case, shared=None):
    """The places, and the values (V, n) with NaN where one is missing."""
    if case == "soil":
        soil = examples.soil_table()
        lead = np.where(np.arange(len(soil)) % 3 == 0, soil["lead"], np.nan)
        return np.column_stack([soil["x"], soil["y"]]), np.array([lead, -soil["arsenic"]])
    table = examples.read_table(shared / "data" / f"{case}.csv")
    if case == "walker":
        return np.column_stack([table["X"], table["Y"]]), np.array([table["U"], table["V"]])
    logs = np.log([table["zinc"], table["lead"], table["copper"]])
    return np.column_stack([table["x"], table["y"]]), logs


def gstat(case, simple, count):
    """The targets, estimates and variances."""
    rows = examples.gstat("cokriging", dtype=None)
    rows = rows[(rows["case"] == case) & (rows["simple"] == simple) & (rows["nmax"] == count)]
    assert len(rows) == 10
    return np.column_stack([rows["x"], rows["y"]]), rows["estimate"], rows["variance"]
