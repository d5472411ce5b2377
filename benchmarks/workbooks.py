"""How reading a workbook scales with its rows, and how soon one past the limits is refused."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import checkout  # noqa: F401
import numpy as np

from indikrig.core.messages import InputError
from indikrig.jobs.inputs.tables.importing import Reading, import_points

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.workbooks import write_oversized, write_workbook

ANALYTES = ("As", "Cd", "Cu", "Pb", "Zn")


def synthetic(count, layout):
    random = np.random.default_rng(count)
    places = random.uniform(5e5, 6e5, (count, 2)).round(2).tolist()
    results = [v if v > 2 else "ND<2" for v in random.lognormal(2, 1, count).round(3).tolist()]
    if layout == "wide":
        rows = ([f"S{k}", *places[k], results[k]] for k in range(count))
        return {"Results": [["Sample", "X", "Y", "Pb"], *rows]}
    rows = ([f"S{k // 5}", ANALYTES[k % 5], results[k], "mg/kg"] for k in range(count))
    return {
        "Results": [["Sample", "Analyte", "Result", "Unit"], *rows],
        "Places": [["Sample", "X", "Y"], *([f"S{k}", *places[k]] for k in range(count // 5))],
    }


def seconds(path):
    """The least processor time of three readings."""
    times = []
    for _ in range(3):
        start = time.process_time()
        try:
            import_points(path, Reading())
        except InputError as error:
            if "the limit for a workbook" not in str(error):
                raise
        times.append(time.process_time() - start)
    return min(times)


def main(folder):
    for path in write_oversized(folder):
        print(f"{path.name}: refused in {seconds(path):.2f} s")
    for name in ("wide.xlsx", "long.xlsx", "wide.ods"):
        small, large = (
            seconds(write_workbook(folder / name, synthetic(count, name[:4])))
            for count in (10_000, 100_000)
        )
        print(
            f"{name}: {small:.2f} s, and {large:.2f} s for ten times the rows: {large / small:.1f}"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
