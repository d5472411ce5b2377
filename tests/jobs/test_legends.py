import numpy as np
import pytest

from indikrig.jobs.outputs import styles

RAMPS = [styles.VALUES, styles.ERROR, styles.VARIANCE, styles.PROBABILITY, styles.UNCERTAINTY]


def lightness(colour):
    return np.dot(list(bytes.fromhex(colour[1:])), (0.3, 0.59, 0.11))


def random_map(seed):
    random = np.random.default_rng(seed)
    scores = random.normal(size=2000)
    shapes = [scores, scores + 50, np.exp(2 * scores), -np.exp(scores), scores.clip(0), scores**3]
    return shapes[seed % len(shapes)] * 10.0 ** random.integers(-9, 9)


@pytest.mark.parametrize("seed", range(36))
def test_a_legend_is_round_and_covers_the_map_or_says_that_it_is_cut(seed):
    values = random_map(seed)
    stops = styles.VALUES.stops(values, "ppm")
    breaks = np.array([stop.value for stop in stops])
    assert 3 <= len(stops) <= 11 and (np.diff(breaks) > 0).all()
    assert all(value == float(f"{value:.3g}") for value in breaks)
    slack = 1e-3 * np.diff(breaks)[[0, -1]]
    assert stops[0].label.startswith("≤") == (values.min() < breaks[0] - slack[0])
    assert stops[-1].label.startswith("≥") == (values.max() > breaks[-1] + slack[1])
    near = 0.011 * np.ptp(breaks)
    assert np.mean((values < breaks[0] - near) | (values > breaks[-1])) <= 0.02
    assert all(" ppm" in stop.label for stop in stops)


@pytest.mark.parametrize("style", RAMPS)
def test_dark_means_high(style):
    values = np.linspace(0, 1, 50)
    for colours in ([stop.colour for stop in style.stops(values)], style.graded(values)[0]):
        assert (np.diff([lightness(colour) for colour in colours]) < 0).all()


def test_a_skewed_map_gets_a_ladder_up_to_its_peak():
    values = np.append(np.geomspace(2, 40, 1000), 900)
    stops = styles.VALUES.stops(values)
    assert " ".join(stop.label for stop in stops) == "2 5 10 20 50 100 200 500 1000"


def test_the_ripples_of_a_dry_area_get_no_rungs():
    values = np.concatenate([np.zeros(300), np.geomspace(1e-5, 1.5, 700)])
    assert [stop.value for stop in styles.VALUES.stops(values)] == [0, 0.05, 0.1, 0.2, 0.5, 1, 2]


@pytest.mark.parametrize("cutoff", [-30, 0, 37, 40, 250])
def test_the_cutoff_is_marked_once_and_only_on_maps_of_values(cutoff):
    values = np.linspace(0, 100, 50)
    marked = [s for s in styles.VALUES.stops(values, "%", cutoff) if "cutoff" in s.label]
    assert [(stop.value, stop.label) for stop in marked] == [(cutoff, f"{cutoff} % ◄ cutoff")]
    assert not any("cutoff" in stop.label for stop in styles.ERROR.stops(values, "%", cutoff))


@pytest.mark.parametrize("values", [[], [np.nan], [0, 0], [-7.5, -7.5], [0] * 500 + [3]])
def test_flat_and_empty_maps_have_a_legend(values):
    colours, breaks = styles.VALUES.graded(np.array(values, float))
    assert len(colours) == len(breaks) + 1 > 1
