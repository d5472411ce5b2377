"""CSV and Geo-EAS files as people save them."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indikrig.core.messages import DataWarning, InputError
from indikrig.jobs.inputs.tables.gslib_grids import definition_text, parse_definition
from indikrig.jobs.inputs.tables.points import points_of
from indikrig.jobs.inputs.tables.table import read_table

CSV = """site,x,y,zinc
Zoë 1,1072.5,3611.25,1022.5
B 2,1025.75,3558,0.125
C 3,1165,3537.5,-640
"""
GEOEAS = """Three samples
3
X location
Y location
zinc
1072.5  3611.25 1022.5
1025.75 3558    0.125
1165    3537.5  -640
"""
COORDINATES = [[1072.5, 3611.25], [1025.75, 3558], [1165, 3537.5]]
ZINC = [1022.5, 0.125, -640]
EUROPEAN = CSV.replace(",", ";").replace(".", ",")
HEAD, BODY = GEOEAS.split("zinc\n")

generated = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "file.txt"

    def read(content, encoding=None, mark=None, **choices):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return points_of(read_table(path, encoding, mark), **choices)

    return read


SAME = {
    "csv": CSV,
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "crlf and a dos ending": CSV.replace("\n", "\r\n") + "\x1a",
    "cr": CSV.replace("\n", "\r"),
    "tabs": CSV.replace(",", "\t"),
    "padded": CSV.replace(",", " , "),
    "semicolons": EUROPEAN,
    "excel's hint": "sep=;\n" + EUROPEAN,
    "grouped": EUROPEAN.replace("1022,5", "1.022,5").replace("1165", "1.165"),
    "quoted groups": CSV.replace("1165", '"1,165"').replace("1022.5", '"1,022.5"'),
    "titles": "Survey, spring 2020\nLab,Smith,,\n,,,\n" + CSV,
    "units": CSV.replace("zinc\n", "zinc\n,m,m,ppm\n"),
    "blank rows": CSV.replace("\n", "\n\n,,,\n"),
    "trailing commas": CSV.replace("\n", ",,\n"),
    "blanks": "# x y zinc\n" + BODY,
    "blanks and decimal commas": "x y zinc\n" + BODY.replace(".", ","),
    "geo-eas": GEOEAS,
    "geo-eas, utf-16": GEOEAS.encode("utf-16"),
    "geo-eas, no title": GEOEAS.replace("Three samples", ""),
    "geo-eas, a number for a title": GEOEAS.replace("Three samples", "2020"),
    "geo-eas, words after the count": GEOEAS.replace("\n3\n", "\n3 variables\n"),
    "geo-eas, fortran": GEOEAS.replace("1022.5", "1.0225D+03").replace("0.125", ".125"),
    "geo-eas, wrapped": HEAD + "zinc\n1072.5 3611.25\n1022.5\n1025.75 3558\n.125\n"
    "1165 3537.5\n-640",
    "geo-eas from a spreadsheet": (HEAD + "zinc\n").replace("\n", ",,\n")
    + "\n".join(",".join(line.split()) for line in BODY.splitlines()),
    "geo-eas, decimal commas": GEOEAS.replace(".", ","),
}
SAME_WITH_A_WARNING = {
    "windows-1252": (CSV.encode("cp1252"), "Zoë 1"),
    "total": (CSV + "Total,9,9,9\n", "Line 5 sums up"),
    "unlabelled sums": (CSV + ",3263.25,10706.75,382.625\n", "Line 5 sums up"),
    "a second header": (CSV + "site,x,y,zinc\n", "line 5"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("variant", SAME)
def test_a_variant_reads_like_the_clean_file(read, variant):
    points = read(SAME[variant])
    assert points.coordinates.tolist() == COORDINATES
    assert points.columns["zinc"].tolist() == ZINC
    assert points.columns.get("site", ["Zoë 1"])[0] == "Zoë 1"


@pytest.mark.parametrize("variant", SAME_WITH_A_WARNING)
def test_what_is_guessed_or_skipped_is_said(read, variant):
    content, warning = SAME_WITH_A_WARNING[variant]
    with pytest.warns(DataWarning, match=warning):
        points = read(content)
    assert points.coordinates.tolist() == COORDINATES
    assert points.columns["zinc"].tolist() == ZINC


@pytest.mark.parametrize(
    "content, complaint",
    [
        (b"", "is empty"),
        (b"PK\x03\x04 workbook", "not a text file"),
        (CSV.replace("B 2", "B\0"), "Line 3 .* zero byte"),
        (CSV.encode("utf-16")[:-1], "not valid UTF-16"),
        ("x,y,zinc\n", "No table"),
        (CSV.replace("0.125", "0,125"), "Line 3 .* 5 values where the table has 4"),
        (CSV.replace("B 2", '"B 2'), "Line 3 .* quote"),
        (CSV.replace("x,y", "u,v"), "not recognised.*site, u, v, zinc"),
        ("x;y\n1,234;5,678\n2,345;6,789\n", "could be a decimal mark"),
        ("x,y,a,b\nleft,top,1,2\nright,top,1,2\n", "line 2 .* degrees and minutes"),
        ("x y zinc lead\n1 2 3 4\n5 6 8\n1 3 5 7\n", "Line 3 .* 3 values"),
        (HEAD + "zinc\n", "no data"),
        (GEOEAS[:-8], "Line 8 .* 2 values"),
        (GEOEAS.replace("  -640", "-640"), "Line 8 .* two numbers touch"),
        (GEOEAS.replace("\n3\n", "\n4\n"), "announces 4 variables, but 3 names"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@pytest.mark.parametrize(
    "x, y",
    [
        ("Xlocation", "Ylocation"),
        ("POINT_X", "POINT_Y"),
        ("Easting (m)", "Northing (m)"),
        ("decimalLongitude", "decimalLatitude"),
        ("utm_e", "utm_n"),
        ("XUTM", "YUTM"),
    ],
)
def test_coordinates_are_found_by_name_in_any_order(read, x, y):
    assert read(f"id,{y},oxygen,{x}\n1,20,7,10\n").coordinates.tolist() == [[10, 20]]


def test_the_crs_decides_between_two_pairs_of_coordinates(read):
    with pytest.warns(DataWarning, match="“x” and “y” also look like coordinates"):
        assert read("x,y,lon,lat\n1,2,3,4\n", geographic=True).coordinates.tolist() == [[3, 4]]


def test_without_names_a_row_counter_is_not_taken_for_x(read):
    content = "1,10,20,5\n2,13,27,6\n3,11,22,9\n"
    with pytest.warns(DataWarning, match="no names"):
        assert read(content).coordinates[0].tolist() == [10, 20]
    assert read(content, x_field="4", y_field="field_2").coordinates[0].tolist() == [5, 10]


def test_choices_settle_what_the_file_leaves_open(read):
    content = "x;y;имя\n1,234;5,678;-999\n".encode("cp1251")
    assert read(content, "cp1251", ",").coordinates.tolist() == [[1.234, 5.678]]
    assert read(content, "cp1251", ".").coordinates.tolist() == [[1234, 5678]]
    assert np.isnan(read(content, "cp1251", ".", missing=-999).columns["имя"]).all()


def test_columns_become_numbers_only_where_nothing_is_lost(read):
    columns = read("x,y,code,cd,n,fid,N\n1,2,007,<0.5,3,a,NA\n4,5,12,0.7,4,b,1\n").columns
    assert list(columns) == ["x", "y", "code", "cd", "n", "fid_2", "N_2"]
    assert (columns["code"], columns["cd"]) == (["007", "12"], ["<0.5", "0.7"])
    assert columns["n"].dtype == np.int64
    np.testing.assert_array_equal(columns["N_2"], [np.nan, 1])


def test_geoeas_names_may_look_like_data(read):
    columns = read("Title\n4\nx\ny\nNa\n2019\n1 2 3 4\n").columns
    assert list(columns) == ["x", "y", "Na", "2019"]


@generated
@given(
    st.lists(st.tuples(*[st.floats(-1e7, 1e7)] * 3), min_size=1, max_size=2),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    st.booleans(),
)
def test_generated_numbers_come_back_as_written(read, rows, convention, geoeas):
    separator, mark = convention
    geoeas = geoeas and separator != "|"
    header = "Title\n3\nx\ny\nv" if geoeas else separator.join("xyv")
    lines = [separator.join(f"{v:.16e}".replace(".", mark) for v in row) for row in rows]
    points = read("\n".join([header, *lines]))
    assert np.column_stack([points.coordinates, points.columns["v"]]).tolist() == [
        list(row) for row in rows
    ]


PIECES = st.one_of(st.sampled_from([*'\n\r,;\t" .-e#01|', "x", "y", "NA", "1e999"]), st.text())


@pytest.mark.filterwarnings("error", "ignore::indikrig.core.messages.DataWarning")
@generated
@given(
    st.sampled_from([b"", *(c if isinstance(c, bytes) else c.encode() for c in SAME.values())]),
    st.lists(
        st.tuples(st.integers(0, 120), st.integers(0, 12), PIECES.map(str.encode) | st.binary()),
        max_size=6,
    ),
)
def test_a_mangled_file_gives_points_or_a_clear_error(read, content, edits):
    for start, length, piece in edits:
        content = content[:start] + piece + content[start + length :]
    try:
        points = read(content)
    except InputError as error:
        assert str(error).endswith(".")
        return
    assert np.isfinite(points.coordinates).all()
    assert {len(column) for column in points.columns.values()} == {len(points.coordinates)}


def test_a_grid_definition_can_be_pasted_from_a_parameter_file():
    grid = parse_definition("4 105 10  \\nx,xmn,xsiz\n3 2.5 5  -ny,ymn,ysiz\n2 -9 2 \\nz")
    assert (grid.bounds, grid.shape, grid.bottom) == ((100, 0, 140, 15), (2, 3, 4), -10)
    assert definition_text(grid) == "4 105 10  3 2.5 5  2 -9 2"


@generated
@given(st.lists(st.sampled_from(["1", "50", "0", "-2", ".5", "1e999", "1e300", "nx"]), min_size=5))
def test_a_mangled_grid_definition_gives_a_grid_or_a_clear_error(words):
    with contextlib.suppress(InputError):
        grid = parse_definition(" ".join(words))
        assert grid.size >= 1 and min(grid.cell_size) > 0
