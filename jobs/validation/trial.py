"""What cross-validation gives a method, and asks of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ...core.distributions import Histogram
from ...core.distributions.gaussian import Normal
from ...core.kriging import Estimate, Targets
from ...core.models import Model
from ...core.search import Neighbourhood
from ...core.validation import Prediction
from .. import inputs
from ..outputs import Outputs

# From the rows of the samples that it may use, to predictions at the targets.
Predictor = Callable[[np.ndarray, Targets], Prediction]


@dataclass(frozen=True, eq=False)
class Trial:
    """What every method is set up from. `options` holds the job's other arguments by name."""

    data: inputs.Survey
    neighbourhood: Neighbourhood
    outputs: Outputs
    options: Mapping[str, Any]
    strings: np.ndarray | None = None  # each sample's drillhole or line
    # Models by method and transform, so that the variants of a method share one fit.
    models: dict[tuple[str, str], Model] = field(default_factory=dict)

    @cached_property
    def histogram(self) -> Histogram:
        return inputs.read_histogram(self.options["tails"], self.data)


@dataclass(frozen=True)
class Contender:
    key: str  # for tables and scripts, the same in every language
    name: str
    transform: str  # the one that its model describes
    prepare: Callable[[Trial], Predictor]


def with_normal_errors(result: Estimate) -> Normal:
    return Normal(result.estimate, np.sqrt(result.variance))
