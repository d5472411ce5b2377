"""What a validation's scores mean, in plain words."""

from __future__ import annotations

import numpy as np

from ...core.messages import tr, warn
from ...core.methods.validation import Validation
from ...core.validation import Scores

_LEAST_GAIN = 0.03  # a share of the baseline's score that is not worth a map, however sure


def usefulness(method: str, result: Validation) -> str:
    """Whether the map beats the histogram. One that does not also gets a warning."""
    scores, flat = result.scores, result.baseline
    values = {"method": method, "rmse": scores.rmse, "flat": flat.rmse, "skill": result.skill}
    if beats(scores.crps, flat.crps):
        return tr(
            "{method} predicts {skill:.0%} better than the histogram alone. Its estimates err by "
            "{rmse:.3g}, against {flat:.3g} for the flat mean.",
            **values,
        )
    if beats(scores.errors**2, flat.errors**2):
        return tr(
            "{method} errs by {rmse:.3g}, against {flat:.3g} for the flat mean, but its "
            "probabilities are no better than the histogram alone.",
            **values,
        )
    warn(
        "{method} is no better than the histogram alone. Do not rely on the pattern in its map.",
        method=method,
    )
    return tr(
        "{method} is no better than the histogram alone: it errs by {rmse:.3g}, and the flat mean "
        "by {flat:.3g}.",
        **values,
    )


def calibration(scores: Scores) -> str:
    excess, count = scores.coverage() - 0.9, len(scores.truth)
    values = {"share": scores.coverage(), "count": count}
    if abs(excess) <= max(0.03, 2 * np.sqrt(0.09 / count)):
        return tr(
            "{share:.0%} of the {count:,} samples lie within their 90% intervals, so its "
            "uncertainty is about right.",
            **values,
        )
    if excess < 0:
        return tr(
            "Only {share:.0%} of the {count:,} samples lie within their 90% intervals, so it "
            "understates the uncertainty.",
            **values,
        )
    return tr(
        "{share:.0%} of the {count:,} samples lie within their 90% intervals, so these are wider "
        "than they need to be.",
        **values,
    )


def beats(losses: np.ndarray, baseline: np.ndarray) -> bool:
    gains = baseline - losses
    chance = 1.645 * gains.std() / np.sqrt(len(gains))
    return bool(gains.mean() > max(chance, _LEAST_GAIN * baseline.mean()))
