"""The rule by which land is marked as above a cutoff."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.decisions.areas import Rule, break_even
from ...core.messages import note, warn
from .sizes import AREA_UNITS, AreaUnit


@dataclass(frozen=True)
class SentRule:
    """`parts.decisions.area_rule()`."""

    probability: float = Rule.probability
    under_cost: float | None = None
    over_cost: float | None = None
    min_area: float | None = None
    area_unit: str = "hectares"


def read_rule(sent: SentRule) -> tuple[Rule, AreaUnit]:
    probability = sent.probability
    if sent.under_cost is not None or sent.over_cost is not None:
        if probability != Rule.probability:
            warn("The probability is not used, because the costs set it.")
        under, over = (1.0 if cost is None else cost for cost in (sent.under_cost, sent.over_cost))
        probability = break_even(under, over)
        note(
            "With costs of {under:g} for a miss and {over:g} for a false alarm, land is marked "
            "where the chance is above {probability:.1%}.",
            under=under,
            over=over,
            probability=probability,
        )
    return Rule(probability, sent.min_area), AREA_UNITS[sent.area_unit]
