"""Coordinates in their usual spellings, and rows that are in the wrong place."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indikrig.core.messages import InputError
from indikrig.jobs.inputs.strays import find_strays
from indikrig.jobs.inputs.tables.importing import Reading, import_points
from support.messages import heard

LONGITUDE, LATITUDE = -(70 + 39 / 60 + 4.5 / 3600), -(33 + 27 / 60 + 9 / 3600)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("places") / "file.csv"

    def read(header, *rows, **choices):
        lines = [f"{header};zinc", *(f"{row};{7 + k}" for k, row in enumerate(rows))]
        path.write_text("\n".join(lines), "utf-8")
        with heard() as log:
            return import_points(path, Reading(**choices)), log

    return read


@pytest.mark.parametrize(
    "header, row",
    [
        ("lon;lat", "70°39'04.5\"W;33°27'09\"S"),
        ("lon;lat", "70º 39′ 4,5″ W;33º 27′ 9″ S"),
        ("lon;lat", "W70°39.075';S 33° 27.15'"),
        ("lon;lat", "-70°39'4.5'';-33°27'9''"),
        ("lon;lat", "70 39 04.5 W;33 27 09 S"),
        ("lon;lat", "-70 39 04.5;-33 27 09"),
        ("lon;lat", "-70:39:04.5;-33:27:09"),
        ("lon;lat", "70-39-04.5W;33-27-09S"),
        ("lon;lat", "70d39m04.5sW;33d27m09sS"),
        ("lon;lat", "70.65125 W;33.4525 S"),
        ("lon;lat", "70,65125° West;33,4525° South"),
        ("lon;lat", "0703904.5W;332709S"),
        ("lon;lat", "07039.075W;3327.15S"),
        ("Longitud;Latitud", "70°39'04.5\"O;33°27'09\"S"),
        ("X;Y", "33°27'09\"S;70°39'04.5\"W"),
        ("lat;NS;lon;EW", "33.4525;S;70.65125;W"),
        ("Longitude (W);Latitude (S)", "70.65125;33.4525"),
        ("lon_deg;lon_min;lon_sec;lat_deg;lat_min;lat_sec", "-70;39;4.5;-33;27;9"),
        ("Lat/Long", "-33.4525, -70.65125"),
        ("GPS", "33°27'09\"S 70°39'04.5\"W"),
        ("Längengrad;Breitengrad", "-70,65125;-33,4525"),
        ("Долгота;Широта", "-70,65125;-33,4525"),
        ("经度;纬度", "-70.65125;-33.4525"),
    ],
)
def test_a_place_in_degrees(read, header, row):
    points, _ = read(header, row, row)
    np.testing.assert_allclose(points.coordinates, [(LONGITUDE, LATITUDE)] * 2, 1e-12)
    assert points.in_degrees and points.columns["zinc"].tolist() == [7, 8]


@pytest.mark.parametrize(
    "header, row",
    [
        ("WKT", "POINT (500100.5 5600200)"),
        ("where", "MultiPoint((500100.5 5600200))"),
        ("geom", "Point M (500100.5 5600200 3)"),
        ("Coordenada X;Coordenada Y", "500100,5;5600200"),
        ("Ostwert;Nordwert", "500100.5 m;5600200 m"),
        ("UTM E;UTM N", "500100.5 E;5600200 N"),
    ],
)
def test_a_projected_place(read, header, row):
    points, _ = read(header, row)
    assert points.coordinates.tolist() == [[500100.5, 5600200]] and not points.in_degrees


def test_signs_heights_and_the_german_east(read):
    assert read("lon;lat", "-0°30';0°30'S")[0].coordinates.tolist() == [[-0.5, -0.5]]
    assert read("Länge;Breite", "9°30'O;48°N")[0].coordinates.tolist() == [[9.5, 48]]
    points, _ = read("WKT", '"SRID=32631;POINT Z (1 2 3)"')
    assert points.coordinates.tolist() == [[1, 2, 3]] and points.srid == 32631


@pytest.mark.parametrize("row", ["9°75'E;45°N", "9.5°30'E;45°N", "9°N;45°N", "-9°E;45°N"])
def test_an_impossible_angle_is_no_place(read, row):
    points, log = read("lon;lat", "9°E;45°N", row, "9°E;46°N")
    assert len(points.coordinates) == 2 and "beginning with line 3" in log.warnings


PIECES = [*"0459.,-+ °'\":()NSEWOdms", "POINT", "SRID=1", "1e999", "361", "٣"]
CELL = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["lon;lat", "x;y", "WKT;GPS"]), st.lists(st.tuples(CELL, CELL), max_size=2))
def test_any_text_gives_places_or_a_clear_error(read, header, rows):
    quoted = [";".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in rows]
    try:
        points, _ = read(header, "9°E;45°N", *quoted)
    except InputError as error:
        assert str(error).endswith(".")
        return
    assert np.isfinite(points.coordinates).all()


RANDOM = np.random.default_rng(3)
SITE = RANDOM.uniform(0, 1000, (60, 2)).round(1) + (512_000, 5_634_000)
FARM = RANDOM.uniform(0, 0.01, (60, 2)) + (-96.4, 40.2)


def strays(*parts, in_degrees=False):
    found = find_strays(np.vstack(parts), in_degrees)
    return {int(row): stray.cause for stray in found for row in stray.rows}


@pytest.mark.parametrize(
    "site, row, cause",
    [
        (SITE, (0, 0), "missing"),
        (SITE, (5_634_500, 512_500), "swapped"),
        (SITE, (51_250.3, 5_634_500), "digit"),
        (SITE, (512_500, 634_500), "digit"),
        (SITE, (512_500, 56_334_500), "digit"),
        (SITE, (812_500, 5_634_500), "no other sample"),
        (FARM, (0, 0), "missing"),
        (FARM, (40.205, -96.395), "swapped"),
        (FARM, (96.395, 40.205), "sign"),
        (FARM, (-96.395, 40_205), "decimal mark"),
        (RANDOM.uniform((-9, 37), (25, 60), (60, 2)), (0, 0), "missing"),
    ],
)
def test_a_stray_is_found_with_its_cause(site, row, cause):
    [(found, said)] = strays(site, [row], in_degrees=site is not SITE).items()
    assert found == 60 and cause in said


def test_strays_of_several_kinds_beside_a_second_site():
    second = SITE[:12] + (90_000, 0)
    wrong = [(0, 0), (0, 0), *SITE[:4, ::-1], second[0] * (1, 0.1)]
    assert sorted(strays(SITE, second, wrong)) == list(range(72, 79))


def test_honest_layouts_have_no_strays():
    random = np.random.default_rng(4)
    grid = np.mgrid[0:100:10, 0:100:10].reshape(2, -1).T.astype(float)
    corners = [(0, 0), (100, 0), (0, 100), (100, 100), (50, 5), (5, 50), (50, 100)]
    assert not strays(grid) and not strays(random.normal(50, 1, (40, 2)), corners)
    for count in (2, 3, 30, 60):
        assert not strays(SITE, SITE[:count] + (400_000, 0))
    globe = random.uniform((-180, -90), (180, 90), (200, 2))
    assert not strays(globe, [(0, 0)], in_degrees=True)
    assert not strays(FARM - (83.595, 0), FARM + (276.385, 0), in_degrees=True)
    for _ in range(200):
        assert not strays(random.normal(0, 30, (random.integers(4, 40), 2)) ** 3 / 900 + SITE[0])
