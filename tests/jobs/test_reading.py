"""The readers' rules, against plain restatements of them."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio.crs import CRS
from rasterio.transform import Affine

from indikrig.core.grid import Grid
from indikrig.core.messages import InputError
from indikrig.jobs import inputs
from indikrig.jobs.arguments import SentField, SentLayer, SentRaster
from indikrig.jobs.inputs.duplicates import Places
from indikrig.jobs.inputs.readings import read_cells

pytestmark = pytest.mark.filterwarnings("ignore::indikrig.core.messages.DataWarning")
NAN = np.nan
UTM = CRS.from_epsg(32631)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ([" 12.5 ", "1.2E-3", "−4", "+.5", "1.0D+03"], [12.5, 0.0012, -4, 0.5, 1000]),
        (["12,5", "1 234,5", "1\u00a0234,5", "1.234,5", "1,234"], [12.5, *[1234.5] * 3, 1.234]),
        (["1,234.5", "1,234", "1'234.5", "1.234"], [1234.5, 1234, 1234.5, 1.234]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["1.234.567", "2.000"], [1234567, 2000]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1_000", "10²", "1 23", "0x10", "5 kinds", "3-4", "1e999", "inf"], [NAN] * 8),
    ],
)
def test_numbers_in_text(cells, numbers):
    np.testing.assert_array_equal(read_cells(cells, "f").values, numbers)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.text("0123456789.,;eEp%+-<> −'x", max_size=7), max_size=4))
def test_any_text_gives_numbers_or_a_clear_error(cells):
    for read in (
        lambda: read_cells(cells, "f").values,
        lambda: inputs.parse_list(" ".join(cells)),
    ):
        try:
            assert not np.isinf(read()).any()
        except InputError as error:
            assert "“" in str(error) or "no numbers" in str(error)


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("200 500;1e3", [(200, False), (500, False), (1000, False)]),
        ("p10, P50,p90", [(10, True), (50, True), (90, True)]),
        ("1,2,3", [(1, False), (2, False), (3, False)]),
        ("0.5,1.5", [(0.5, False), (1.5, False)]),
        ("0,5; -1,5", [(0.5, False), (-1.5, False)]),
    ],
)
def test_lists(text, entries):
    assert inputs.parse_list(text) == entries


@pytest.mark.parametrize("text", ["0,5", "200,500", "1,000 2,000", "1,000,000", "p0", "p100", ","])
def test_unclear_lists_are_refused(text):
    with pytest.raises(InputError):
        inputs.parse_list(text)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_places_are_found_whatever_the_order(dimensions):
    random = np.random.default_rng(dimensions)
    sites = np.unique(random.integers(0, 12, (80, dimensions)), axis=0)
    truth = random.integers(0, len(sites), 400)
    points = sites[truth] + 1e7 + random.uniform(-1e-6, 1e-6, (400, dimensions))
    values = random.random(400)
    places = Places.find(points)
    assert ((places.of_row[:, None] == places.of_row) == (truth[:, None] == truth)).all()

    order = random.permutation(400)
    shuffled = Places.find(points[order])
    np.testing.assert_array_equal(shuffled.coordinates, places.coordinates)
    for rule, merge in {"mean": np.mean, "median": np.median, "maximum": np.max}.items():
        merged = places.merge(values, rule)
        assert merged == pytest.approx(
            [merge(values[places.of_row == k]) for k in range(len(merged))]
        )
        np.testing.assert_array_equal(shuffled.merge(values[order], rule), merged)


def layer(points, **columns):
    columns = {key: [SentField(key, values)] for key, values in columns.items()}
    return SentLayer("s", None, columns, np.array(points, float))


def test_limits_and_bounds_stay_available_as_intervals():
    data = inputs.read_samples(
        layer(
            [(k, 0) for k in (5, 4, 3, 2, 1, 0)],
            field=["<4", ">90", "7", None, None, None],
            lower_field=np.array([NAN, NAN, NAN, 1, NAN, NAN]),
            upper_field=np.array([NAN, NAN, NAN, 3, 8, NAN]),
        )
    )
    assert data.samples.values.tolist() == [7, 90, 2]
    assert data.censored.tolist() == [False, True, True]
    assert data.intervals.coordinates[:, 0].tolist() == [1, 2, 4, 5]
    assert data.intervals.lower.tolist() == [-np.inf, 1, 90, -np.inf]
    assert data.intervals.upper.tolist() == [8, 3, np.inf, 4]


def test_classes_and_further_fields_follow_their_samples():
    points = [(2, 0), (0, 0), (1, 0), (1, 0), (3, 0), (1, 0)]
    spec = layer(
        points,
        field=["sand", " clay", "sand", "clay", "NA", "sand"],
        error_field=np.array([1, 2, 3, 5, 9, NAN]),
    )
    data = inputs.read_samples(spec, categorical=True)
    assert data.categories == ("clay", "sand") and data.samples.values.tolist() == [1, 2, 2]
    assert data.column("error_field").tolist() == [2, 4, 1]
    shares = data.per_row(np.array([1.0, 6, 3]), shared=True)
    np.testing.assert_array_equal(shares, [3, 1, 2, 2, NAN, 2])


def plane(x, y):
    return (x - 500_000) + 2 * (y - 5_600_000)


def covariate(path, crs, west, north, size, count):
    """The plane, with no data east of x = 500,700, stored as scaled integers."""
    x, y = np.meshgrid(
        west + size * (np.arange(count) + 0.5), north - size * (np.arange(count) + 0.5)
    )
    x, y = inputs.reproject(np.column_stack([x.ravel(), y.ravel()]), crs, UTM).T
    stored = np.where(x > 500_700, -9999, np.round(plane(x, y) * 100)).reshape(1, count, count)
    profile = {"width": count, "height": count, "count": 1, "dtype": "int32", "nodata": -9999}
    transform = Affine(size, 0, west, 0, -size, north)
    with rasterio.open(path, "w", crs=crs, transform=transform, **profile) as file:
        file.write(stored)
        file.scales = [0.01]
    return inputs.Covariate(SentRaster("c", str(path), crs.to_wkt()), UTM)


@pytest.mark.parametrize(
    ("crs", "west", "north", "size", "count", "tolerance"),
    [
        (UTM, 499_900, 5_601_100, 20, 60, 0.01),
        (UTM, 499_900, 5_601_100, 50, 24, 0.01),
        (UTM, 499_900, 5_601_100, 2, 600, 0.01),
        (CRS.from_epsg(4326), 2.995, 50.565, 0.0004, 60, 1),
    ],
)
def test_covariates_are_aligned(tmp_path, crs, west, north, size, count, tolerance):
    raster = covariate(tmp_path / "c.tif", crs, west, north, size, count)
    grid = Grid(500_000, 5_601_000, 20, 20, 50, 50)
    x, y = grid.centres().T
    values = raster.on(grid)
    inside = x < 500_640
    np.testing.assert_allclose(values.ravel()[inside], plane(x, y)[inside], atol=tolerance)
    assert np.isnan(values.ravel()[x > 500_730]).all() and np.nanmin(values) > 0
    in_strips = np.vstack([raster.on(strip) for _, strip in grid.strips(350)])
    np.testing.assert_allclose(in_strips, values, atol=tolerance)

    at_points = raster.on(np.vstack([grid.centres(), (0, 0)]))
    np.testing.assert_allclose(at_points[:-1][inside], plane(x, y)[inside], atol=80)
    assert np.isnan(at_points[np.append(x > 500_730, True)]).all()


def test_samples_without_a_covariate_are_skipped(tmp_path):
    raster = covariate(tmp_path / "c.tif", UTM, 499_900, 5_601_100, 20, 60)
    points = [(500_000 + x, 5_600_500) for x in (100, 200, 300, 900)]
    spec = replace(layer(points, field=np.arange(4.0)), crs="EPSG:32631")
    with pytest.warns(UserWarning, match="Skipped 1 samples at which “c”"):
        data = inputs.read_samples(spec, usable=inputs.covered_by([raster.source]))
    assert data.samples.values.tolist() == [0, 1, 2]
