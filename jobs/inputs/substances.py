"""Several fields of one layer, each with its limit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.boundaries.overheard import overheard
from ...core.messages import InputError, note, tr, warn
from ...core.samples import Samples
from ..arguments import GridOptions, MethodOptions, SentLayer
from .evidence import Evidence
from .lists import parse_numbers
from .survey import Survey

METHOD = "automatic"


@dataclass(frozen=True, eq=False)
class Substance:
    evidence: Evidence
    limit: float

    @property
    def survey(self) -> Survey:
        return self.evidence.survey

    @property
    def name(self) -> str:
        return self.survey.field

    @property
    def above(self) -> np.ndarray:
        """The samples that surely exceed the limit, such as >500 for a limit of 500."""
        return np.asarray((self.survey.lower >= self.limit) & (self.survey.upper > self.limit))

    @property
    def undecided(self) -> np.ndarray:
        """The samples that may lie on either side, such as <10 for a limit of 5."""
        return np.asarray((self.survey.upper > self.limit) & ~self.above)

    @property
    def has_pattern(self) -> bool:
        """Whether the results tell any place from another: no one value agrees with them all."""
        survey = self.survey
        return bool(survey.lower.max() > survey.upper.min() and np.ptp(survey.samples.values) > 0)

    def amount(self, value: float) -> str:
        return f"{value:.12g} {self.survey.unit}".strip()


def read_substances(
    layer: SentLayer, cutoffs: str | None, options: MethodOptions, grid: GridOptions
) -> tuple[list[Substance], list[str]]:
    """Those that can be judged, and for each of the others a sentence that says why not."""
    fields = layer.columns["fields"]
    names = [field.name for field in fields]
    limits = parse_numbers(cutoffs, "CUTOFFS") if cutoffs else []
    if len(limits) != len(fields) or not fields:
        raise InputError(
            "CUTOFFS holds {count} numbers, and needs one for each of: {layers}.",
            count=len(limits),
            layers=", ".join(names),
        )
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError("“{field}” is chosen twice. Give each field one limit.", field=twice[0])
    others = {key: each for key, each in layer.columns.items() if key != "fields"}
    plan = replace(layer, coordinates=layer.coordinates[:, :2])
    substances, errors, heard = [], {}, set()
    for field, limit in zip(fields, limits):
        own = replace(plan, columns={**others, "field": [field]})
        try:
            evidence, said = overheard(partial(Evidence.read, [METHOD], own, options, grid))
            for level, message in said:  # what concerns the layer is said once, not for each field
                if str(message) not in heard:
                    heard.add(str(message))
                    (warn if level == "warning" else note)(message.key, **message.values)
            substances.append(_judgeable(evidence, limit))
        except InputError as error:
            errors[field.name] = error
    if not substances:
        raise errors[names[0]]
    for name, cause in errors.items():
        warn("“{field}” is not assessed. {cause}", field=name, cause=cause.message)
    return substances, [
        tr("“{field}” is not assessed. {cause}", field=name, cause=cause)
        for name, cause in errors.items()
    ]


def all_places(substances: Sequence[Substance]) -> Survey:
    """A survey with a sample wherever any of the substances has one, for the grid to cover."""
    places = np.unique(np.vstack([each.survey.samples.coordinates for each in substances]), axis=0)
    return replace(substances[0].survey, samples=Samples(places, np.zeros(len(places))))


def _judgeable(evidence: Evidence, limit: float) -> Substance:
    substance = Substance(evidence, limit)
    values = {"field": substance.name, "amount": substance.amount(limit)}
    doubtful, count = int(substance.undecided.sum()), len(substance.above)
    if not substance.has_pattern and 2 * doubtful > count:
        raise InputError(
            "The results of “{field}” cannot show whether it exceeds {amount}: {count:,} of them "
            "give only a bound, such as a detection limit above that. Check the limit and its "
            "unit, or have the samples analysed more finely.",
            count=doubtful,
            **values,
        )
    if doubtful:
        warn(
            "{count:,} results of “{field}” may lie on either side of {amount}, since they give "
            "only a bound, such as a detection limit above that.",
            count=doubtful,
            **values,
        )
    if substance.above.all():
        warn("Every sample of “{field}” exceeds {amount}. Check the limit and its unit.", **values)
    else:
        note("The limit of “{field}” is {amount}.", **values)
    return substance
