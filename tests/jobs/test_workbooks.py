"""Workbooks and tables as laboratories lay them out."""

import datetime
import os
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from indikrig.core.messages import InputError
from indikrig.jobs.inputs.tables.importing import Reading, import_points
from support.messages import heard
from support.workbooks import write_oversized, write_workbook

FORMATS = pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
PLACES = [[100.5, 200.25], [130, 260], [180, 210.5]]
WELLS = [["Well", "Easting", "Northing"], *([f"MW-{k + 1}", *p] for k, p in enumerate(PLACES))]
DAY = datetime.date(2024, 5, 17)
LONG = [
    ["Sample ID", "Date", "Analyte", "Result", "Qualifier", "RL", "Units", "Method"],
    ["MW-1", DAY, "Lead", 12.5, None, 1, "µg/L", "A"],
    ["MW-1", DAY, "Benzene", None, "U", 0.5, "µg/L", "B"],
    ["MW-2", DAY, "LEAD", 0.034, None, 0.001, "mg/L", "A"],
    ["MW-2", DAY, "Benzene", 3, "J", 0.5, "µg/L", "B"],
    ["mw 03", DAY, "Lead", 7, None, 1, "µg/L", "A"],
    ["Trip blank", DAY, "Lead", "ND", None, 1, "µg/L", "A"],
]


def read(path, **choices):
    with heard() as log:
        points = import_points(path, Reading(**choices))
    columns = {name: list(values) for name, values in points.columns.items()}
    return points.coordinates.tolist(), columns, log


def csv(path, rows):
    lines = (";".join("" if cell is None else str(cell) for cell in row) for row in rows)
    path.write_text("\n".join(lines), "utf-8")
    return path


@FORMATS
def test_a_report_with_titles_units_limits_and_dates(tmp_path, ending):
    rows = [
        ["Results of the spring round"],
        ["Job", 20417, "Pages", 3],
        [],
        [None, "Well", "X", "Y", "Sampled", "Pb", "Cd"],
        [None, None, "m", "m", None, "mg/kg", "µg/kg"],
        [None, "Detection limit", None, None, None, 1, "0,2"],
        [None, "MW-1", *PLACES[0], DAY, 1.234, "ND"],
        [None, "MW-2", *PLACES[1], DAY, 20, "<0,5"],
        [None, "MW-3", *PLACES[2], DAY, "3,5", 1.125],
        ["Checked and released"],
    ]
    sheets = {"Cover": [["Client"], ["Report", 7]], "Soil": rows}
    places, columns, log = read(write_workbook(tmp_path / f"b{ending}", sheets))
    assert places == PLACES and columns["Sampled"] == ["2024-05-17"] * 3
    assert columns["Pb"] == [1.234, 20, 3.5] and columns["Cd"] == ["ND", "<0.5", "1.125"]
    assert (columns["Pb_unit"][0], columns["Cd_LOD"][0]) == ("mg/kg", "0.2")
    assert "X_unit" not in columns and "[Soil]" in log.notes


@FORMATS
def test_merged_cells(tmp_path, ending):
    rows = [
        ["Well", "Position", None, "Pb", None, "Zn", None],
        [None, "X", "Y", "Result", "Flag", "Result", "Flag"],
        ["MW-1", *PLACES[0], 1, "U", 30, None],
        [None, None, None, 4, None, 31, "J"],
        ["MW-2", *PLACES[1], 5, None, 32, None],
    ]
    merges = [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4), (0, 5, 0, 6)]
    merges += [(2, column, 3, column) for column in range(3)]
    places, columns, _ = read(write_workbook(tmp_path / f"b{ending}", {"S": rows}, merges))
    assert list(columns) == ["Well", "X", "Y", "Pb", "Pb Flag", "Zn", "Zn Flag"]
    assert places == [PLACES[0], *PLACES[:2]] and columns["Well"] == ["MW-1", "MW-1", "MW-2"]


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods", ".csv"])
def test_one_row_per_analyte_with_the_places_elsewhere(tmp_path, ending):
    wells = [*WELLS, ["MW-9", 150, 240]]
    if ending == ".csv":
        path, given = csv(tmp_path / "r.csv", LONG), {"locations": str(csv(tmp_path / "w", wells))}
    else:
        path, given = write_workbook(tmp_path / f"b{ending}", {"Wells": wells, "Lab": LONG}), {}
    places, columns, log = read(path, **given)
    assert places == PLACES and columns["Lead"] == [12.5, 34, 7]
    assert columns["Benzene"] == ["<0.5", "3 J", None] and columns["Lead_unit"][0] == "µg/L"
    assert "“Trip blank”" in log.warnings and "mw 03 = MW-3" in log.warnings
    assert "without results: MW-9" in log.notes and "left out: Method" in log.notes


def test_what_cannot_be_guessed_can_be_named(tmp_path):
    rows = [["tag", "what", "amount"], *([k, "Cu", 5 * k] for k in (3, 1, 2))]
    wells = [["tag", "u", "v"], *([k + 1, *place] for k, place in enumerate(PLACES))]
    path = write_workbook(tmp_path / "b.xlsx", {"A": wells, "B": rows})
    choices = {"analyte_field": "what", "result_field": "amount", "x_field": "u", "y_field": "v"}
    places, columns, _ = read(path, sheet="b", locations="A", id_field="tag", **choices)
    assert places == [PLACES[2], *PLACES[:2]] and columns["Cu"] == [15, 5, 10]


def test_the_long_names_of_a_monitoring_database(tmp_path):
    limit = "DetectionQuantitationLimitMeasure/Measure"
    rows = [
        ["Station", "CharacteristicName", "ResultMeasureValue", "in", f"{limit}Value"],
        ["MW-1", "Arsenic", 2.5, "ug/l", None, None, None],
        ["MW-2", "Arsenic", None, None, 0.001, "mg/l", "Not Detected"],
        ["MW-3", "Arsenic", 4, "ug/l", None, None, None],
    ]
    rows[0] += [f"{limit}UnitCode", "ResultDetectionConditionText"]
    wells = str(csv(tmp_path / "w.csv", WELLS))
    assert read(csv(tmp_path / "r.csv", rows), locations=wells)[1]["Arsenic"] == ["2.5", "<1", "4"]


def test_one_column_per_sample(tmp_path):
    rows = [
        ["Client sample", None, None, "MW-1", "MW-2", "MW-3"],
        ["Analyte", "Unit", "LOR", None, None, None],
        ["Metals"],
        ["Lead", "mg/kg", 1, 12, "ND", 14.5],
        ["Zinc", "mg/kg", 5, 70, 80, 90],
    ]
    places, columns, _ = read(write_workbook(tmp_path / "b.xlsx", {"R": rows, "W": WELLS}))
    assert places == PLACES and columns["Lead"] == ["12", "<1", "14.5"]
    assert columns["Zinc"] == [70, 80, 90]


def test_depths_fractions_and_repeats_stay_apart(tmp_path):
    rows = [["x", "y", "Depth", "Parameter", "Fraction", "Value"]]
    rows += [[1, 2, 0.5, "As", "total", 9], [1, 2, 0.5, "As", "dissolved", 4]]
    rows += [[1, 2, 1.5, "As", "total", 7], [1, 2, 1.5, "As", "total", 8]]
    rows += [[1, 2, 0.5, "Cd", "total", 1]]
    path = csv(tmp_path / "r.csv", rows)
    _, columns, log = read(path, spread="always")
    assert columns["As total"] == [9, 7, 8] and columns["As dissolved"][0] == 4
    assert "1 rows are added" in log.warnings
    _, columns, log = read(path)
    assert columns["Value"] == [9, 4, 7, 8, 1] and "as ANALYTE_FIELD" in log.warnings


@pytest.mark.parametrize(
    "sheets, choices, complaint",
    [
        ({"W": WELLS}, {"sheet": "Soil"}, "no sheet “Soil”. Its sheets are: W"),
        ({"Notes": [["Nothing here"]]}, {}, r"No table of numbers .*\(Notes\)"),
        ({"R": LONG}, {}, "give LOCATIONS"),
        ({"R": LONG, "W": [*WELLS, ["MW-1", 1, 2]]}, {}, "“MW-1” 2 different places"),
        ({"R": LONG, "W": [WELLS[0], ["P7", 1, 2]]}, {"locations": "W"}, "No names .* match"),
        ({"R": [*LONG, ["MW-2", DAY, "Lead", 3, None, 1, "mg/kg"]], "W": WELLS}, {}, "mixes units"),
        ({"R": [["x", "y", "v"], [1, 2, 2.5], [3, 4, "1,250"]]}, {}, "1,250 .* DECIMAL_MARK"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, sheets, choices, complaint):
    with pytest.raises(InputError, match=complaint):
        read(write_workbook(tmp_path / "b.xlsx", sheets), **choices)


def test_of_several_sheets_the_fullest_is_read_and_the_others_are_named(tmp_path):
    small, large = ([[*row, *extra] for row in WELLS] for extra in ([], [5, 6]))
    large[0][-2:] = "Pb", "Zn"
    path = write_workbook(tmp_path / "b.ods", {"Wells": small, "Soil": large})
    _, columns, log = read(path)
    assert "Zn" in columns and "as SHEET: Wells" in log.warnings
    assert "Zn" not in read(path, sheet="1")[1]


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))


def test_formulas_and_formats_that_show_a_limit(tmp_path):
    rows = [["x", "y", "v"], [1, 2, "=2*3"], [3, 4, 0.5], [5, 6, "=1+1"], [7, 8, 9]]
    path = write_workbook(tmp_path / "b.xlsx", {"S": rows})
    book = openpyxl.load_workbook(path)
    book["S"]["C3"].number_format = '"<"0.0'
    book.save(path)
    empty = (
        b"<v />"
        if b"<v />" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
        else b"<v></v>"
    )
    rewritten(path, b"2*3</f>" + empty, b"2*3</f><v>6</v>")
    _, columns, log = read(path)
    assert columns["v"] == ["6", "<0.5", None, "9"] and "1 formulas" in log.warnings
    path = write_workbook(tmp_path / "b.ods", {"S": [rows[0], rows[2], rows[4]]})
    rewritten(path, b"<text:p>0.5", b"<text:p>&lt;0.5")
    assert read(path)[1]["v"] == ["<0.5", "9"]


@FORMATS
def test_a_damaged_workbook_gives_points_or_a_clear_error(tmp_path, ending):
    path = write_workbook(tmp_path / f"b{ending}", {"W": WELLS})
    whole, random = path.read_bytes(), np.random.default_rng(0)
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(path)
    for place in random.integers(4, len(whole), 40 * (ending != ".xls")):
        path.write_bytes(whole[:place] + b"?" + whole[place + 1 :])
        try:
            assert read(path)[0] == PLACES
        except InputError as error:
            assert path.name in str(error)


CAPPED = """
import resource, sys
from pathlib import Path
import python_calamine
from indikrig.core.messages import InputError
from indikrig.jobs.inputs.tables.workbooks import read_sheets

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 100 * 2**20, -1))
for name in sys.argv[1:]:
    try:
        read_sheets(Path(name))
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_workbook_past_the_limits_is_refused_within_100_mb(tmp_path, site):
    command = [sys.executable, "-c", CAPPED, *map(str, write_oversized(tmp_path))]
    environment = {**os.environ, "PYTHONPATH": str(site)}
    said = subprocess.run(command, env=environment, capture_output=True, text=True).stdout
    assert said.count("the limit for a workbook is") == 4
