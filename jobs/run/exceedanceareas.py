"""Polygons around the land that exceeds a cutoff, or any of several."""

from __future__ import annotations

from contextlib import ExitStack

from ...core.messages import InputError, stage, tr, warn
from .. import inputs
from ..arguments import SentRaster
from ..inputs.exceedance import read_exceedance
from ..inputs.rules import SentRule, read_rule
from ..inputs.sizes import row_areas
from ..inputs.stacks import check_stack, read_cutoff
from ..outputs import Outputs, job
from ..outputs.areas import delineate, write_areas
from ..report.areas import ABOVE, report_areas

_MOST_VARIABLES = 30


@job
def run(
    outputs: Outputs,
    input: SentRaster,
    cutoff: float | None,
    other_inputs: list[SentRaster],
    other_cutoffs: str | None,
    rule: SentRule,
) -> dict[str, float]:
    chosen, unit = read_rule(rule)
    if len(other_inputs) >= _MOST_VARIABLES:
        raise InputError("At most {limit} rasters can be joined.", limit=_MOST_VARIABLES)
    with ExitStack() as opened:
        stacks = [opened.enter_context(inputs.UncertaintyRaster(s)) for s in [input, *other_inputs]]
        typed = _other_cutoffs(other_cutoffs, stacks[1:])
        for stack in stacks:
            check_stack(stack, outputs)
        cutoffs = [read_cutoff(c, stack, outputs) for c, stack in zip([cutoff, *typed], stacks)]
        site = stacks[0].site
        cell_areas = row_areas(site, unit)
        with stage(0, 0.7):
            exceedance = read_exceedance(stacks, cutoffs, cell_areas)
    with stage(0.7, 1):
        areas = delineate(exceedance, site, cell_areas, unit.symbol, chosen)
    if not areas.having(ABOVE):
        warn(
            "No patch large enough to draw has a chance above {level:.0%}.",
            level=chosen.probability,
        )
    condition = _condition(stacks, cutoffs)
    outputs.report.subject = ", ".join(stack.field for stack in stacks)
    write_areas(outputs, "OUTPUT", tr("Areas of {condition}", condition=condition), [areas], site)
    report_areas(outputs.report, areas, exceedance.chance, site, condition)
    numbers = {"POLYGON_AREA": areas.total(ABOVE), "MISSED_AREA": areas.missed}
    if truth := areas.true_area:
        numbers.update(AREA=truth.mean, AREA_P10=truth.p10, AREA_P90=truth.p90)
    return numbers


def _other_cutoffs(text: str | None, stacks: list[inputs.UncertaintyRaster]) -> list[float | None]:
    if text is None:
        for stack in stacks:
            if "cutoff" not in stack.facts:
                raise InputError(
                    "“{layer}” was made without a cutoff. Give one for each further raster, in "
                    "OTHER_CUTOFFS.",
                    layer=stack.name,
                )
        return [None] * len(stacks)
    if not stacks:
        warn("The further cutoffs are not used, because there are no further rasters.")
        return []
    cutoffs = inputs.parse_numbers(text, "OTHER_CUTOFFS")
    if len(cutoffs) != len(stacks):
        raise InputError(
            "OTHER_CUTOFFS holds {count} numbers, and needs one for each of: {layers}.",
            count=len(cutoffs),
            layers=", ".join(stack.name for stack in stacks),
        )
    return list(cutoffs)


def _condition(stacks: list[inputs.UncertaintyRaster], cutoffs: list[float]) -> str:
    *others, last = (
        tr(
            "{field} above {amount}",
            field=stack.field,
            amount=f"{cutoff:g} {stack.facts.get('unit', '')}".strip(),
        )
        for stack, cutoff in zip(stacks, cutoffs)
    )
    return tr("{others} or {last}", others=", ".join(others), last=last) if others else last
