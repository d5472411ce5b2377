import pytest

from indikrig.core.bigaussian.check import Aspect, BigaussianCheck, Departure
from indikrig.jobs.report.bigaussian.verdict import verdict


@pytest.mark.parametrize(
    ("p_value", "size", "words"),
    [
        (0.06, 0.3, "Gaussian simulation suits"),
        (0.01, 0.03, "will serve most purposes"),
        (0.01, -0.14, "Indicator simulation suits"),
    ],
)
def test_a_departure_is_slight_only_if_no_threshold_shows_a_large_one(p_value, size, words):
    jumps = Departure(Aspect.TRANSITIONS, None, -0.04, p_value)
    assert words in verdict(BigaussianCheck((jumps, Departure(Aspect.THRESHOLD, 5, size, 0.1))))
