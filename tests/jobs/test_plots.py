import numpy as np
from matplotlib.figure import Figure

from indikrig.core.models import Model
from indikrig.core.variograms import Direction, Estimator, Lags
from indikrig.jobs.inputs.sweeps import Sweep
from indikrig.jobs.report.variograms.direct import Panel, draw_panel


def test_directions_with_long_names_and_few_pairs_leave_the_plot_its_room():
    points = np.random.default_rng(0).random((9, 3))
    directions = tuple(Direction(a, 22.5, dip=-12.5, dip_tolerance=20) for a in range(0, 180, 30))
    sweep = Sweep(Lags(0.1, 10), directions, np.arange(9), points)
    figure = Figure((7.5, 5), layout="constrained")
    above, _ = figure.subplots(2, height_ratios=[4, 1])
    draw_panel(above, Panel.of(sweep, points[:, 0], Model.parse("sph(1)"), Estimator.CLASSICAL), 1)
    figure.draw_without_rendering()
    assert above.get_position().width > 0.85 and above.get_position().height > 0.55
