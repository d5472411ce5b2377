"""What saved models, batch files and scripts depend on, against interface.json."""

import copy
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

interface = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).resolve().parents[2] / "scripts" / "interface.py"))
)
GONE = object()
METHODS = ["ordinary", "simple", "universal", "external drift", "local mean"]


def test_nothing_that_was_released_is_broken():
    found = interface.breaks(interface.recorded_interface(), interface.current_interface())
    assert not found, "undo this, and leave the snapshot as it is:\n" + "\n".join(found)


def test_every_addition_is_recorded():
    recorded, current = interface.recorded_interface(), interface.current_interface()
    assert current == recorded, "if this is an addition, scripts/reference records it"


def breaks_after(path, value):
    old = interface.recorded_interface()
    old["kriging"]["parameters"]["METHOD"]["options"] = METHODS
    new = place = copy.deepcopy(old)
    *parents, last = path.split("/")
    for key in parents:
        place = place[key]
    if value is GONE:
        del place[last]
    else:
        place[last] = value
    return interface.breaks(old, new)


@pytest.mark.parametrize(
    "path, value, words",
    [
        ("kriging", GONE, "kriging is gone"),
        ("kriging/parameters/MASK", GONE, "MASK is gone"),
        ("kriging/outputs/OUTPUT_VARIANCE", GONE, "output OUTPUT_VARIANCE"),
        ("crossvalidation/outputs/RMSE", "outputString", "output RMSE"),
        ("kriging/parameters/CELL_SIZE/type", "string", "its type"),
        ("kriging/parameters/CELL_SIZE/optional", False, "its optional"),
        ("kriging/parameters/CELL_SIZE/default", 10, "its default"),
        ("kriging/parameters/CELL_SIZE/minimum", 1, "its minimum"),
        ("kriging/parameters/CELL_SIZE/maximum", 1000, "its maximum"),
        ("kriging/parameters/MAX_NEIGHBOURS/default", 16, "its default"),
        ("kriging/parameters/METHOD/options", METHODS[::-1], "its options"),
        ("kriging/parameters/METHOD/options", METHODS[:-1], "its options"),
        ("kriging/parameters/METHOD/options", ["new", *METHODS], "its options"),
        ("kriging/parameters/OUTPUT_VARIANCE/written", False, "its written"),
        ("kriging/parameters/NEW", {"type": "number", "optional": False}, "NEW is required"),
    ],
)
def test_a_break_is_named(path, value, words):
    [found] = breaks_after(path, value)
    assert words in found


@pytest.mark.parametrize(
    "path, value",
    [
        ("new", {"parameters": {"INPUT": {"type": "source", "optional": False}}, "outputs": {}}),
        ("kriging/outputs/NEW", "outputNumber"),
        ("kriging/parameters/NEW", {"type": "number", "optional": True}),
        ("kriging/parameters/NEW", {"type": "boolean", "optional": False, "default": False}),
        ("kriging/parameters/METHOD/options", [*METHODS, "new"]),
        ("kriging/parameters/FIELD/optional", True),
        ("kriging/parameters/CELL_SIZE/minimum", GONE),
    ],
)
def test_an_addition_is_no_break(path, value):
    assert breaks_after(path, value) == []
