import numpy as np
import pytest

from indikrig.core.distributions import decluster
from indikrig.core.samples import Samples
from indikrig.core.sphere import EARTH_RADIUS, enclosing_cap, flatten, lift, on_sphere, to_degrees


def scattered(count, seed=0):
    random = np.random.default_rng(seed)
    latitudes = np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    return np.column_stack([random.uniform(-180, 180, count), latitudes])


def test_distances_are_the_chords_of_the_haversine_formula():
    first, second = scattered(200, 1), scattered(200, 2)
    east, north = np.radians(first - second).T
    cosines = np.cos(np.radians(first[:, 1])) * np.cos(np.radians(second[:, 1]))
    haversine = np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2
    chords = np.linalg.norm(lift(first) - lift(second), axis=1)
    np.testing.assert_allclose(chords, 2 * EARTH_RADIUS * np.sqrt(haversine))
    np.testing.assert_allclose(to_degrees(lift(first)), first)


def test_points_with_heights_are_not_taken_for_the_sphere():
    assert on_sphere(lift(scattered(5)))
    north = np.sqrt(EARTH_RADIUS**2 - 500_000**2)
    site = np.random.default_rng(0).random((20, 3)) * 5 + (500_000, north, 0)
    assert not on_sphere(site) and not on_sphere(site[:, :2])


def test_the_flat_map_keeps_areas():
    centre, reach = enclosing_cap(lift(np.array([(170, 50), (-170, 50), (180, 60), (180, 40)])))
    assert abs(to_degrees(centre[None])[0]) == pytest.approx((180, 50), abs=1)
    assert np.degrees(reach) == pytest.approx(10, abs=1)
    radii = np.linalg.norm(flatten(lift(scattered(20_000)), centre), axis=1) / EARTH_RADIUS
    assert [np.mean(radii < r) for r in (0.5, 1, 1.8)] == pytest.approx(
        [1 / 16, 1 / 4, 0.81], abs=0.01
    )


def test_declustering_undoes_the_crowding_of_a_lattice_at_the_poles():
    places = np.stack(np.meshgrid(np.arange(5, 360, 10), np.arange(-85, 90, 10)), -1).reshape(-1, 2)
    samples = Samples(lift(places), np.sin(np.radians(places[:, 1])) ** 2)
    assert samples.mean == pytest.approx(1 / 2)
    assert decluster(samples).mean == pytest.approx(1 / 3, abs=0.04)
