"""What goes to a cluster for each strip of a job."""

import numpy as np

from indikrig.core import Grid, Kriging, Model
from indikrig.core.cluster import computing_on
from indikrig.jobs.cluster.shipping import Shipping
from support.examples import scattered


class Counting:
    """A cluster that computes here, and counts the bytes that it is asked to keep."""

    def __init__(self):
        self.shipping, self.sent = Shipping(self), []

    def submit(self, copy, value, pure):
        self.sent[-1] += len(value) if isinstance(value, bytes) else value.nbytes
        return copy(value)

    def size(self):
        return 2

    def map(self, function, shares):
        self.sent.append(0)
        self.shipping.send(function)
        return (result for share in shares for result in function(share))


def test_samples_are_sent_once_and_a_strips_covariate_is_let_go():
    samples, cluster = scattered(1, 50_000), Counting()
    kriging = Kriging(samples, Model.parse("0.2 nug + 0.8 sph(9)"), drift=[samples.values**2])
    random, kept = np.random.default_rng(0), []
    with computing_on(cluster):
        for _, strip in Grid.covering(0, 0, 100, 100, 2).strips(500):
            kriging.at(strip, [random.uniform(size=strip.shape)])
            kept.append(len(cluster.shipping._sent))
    first, *later = cluster.sent
    assert first > samples.coordinates.nbytes and len(later) == 4
    assert max(later) < samples.values.nbytes / 10
    assert len(set(kept)) == 1
