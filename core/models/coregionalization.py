"""Models of how several variables vary together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable, Union

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_lags, as_numbers
from ..messages import InputError
from .model import Model
from .shapes import interpolate
from .structure import Structure

# Tables are even in sqrt(1 - correlation), in which indicator covariances have a finite slope.
TABLE_STEP = 1 / 512
TABLE_SIZE = 727


@dataclass(frozen=True, eq=False, init=False)
class Coregionalization:
    """A linear model: each structure of `basis` times its matrix in `sills` (structures, V, V).

    The matrices are positive semi-definite. The structures' own sills play no part.
    """

    basis: tuple[Structure, ...]
    sills: np.ndarray
    names: tuple[str, ...]

    def __init__(
        self, basis: Sequence[Structure] | str, sills: ArrayLike, names: Sequence[str] = ()
    ) -> None:
        given = Model.parse(basis).structures if isinstance(basis, str) else basis
        unit = Model(tuple(replace(structure, sill=1.0) for structure in given))
        unit.require_bounded()
        matrices = as_numbers(sills)
        count = matrices.shape[-1] if matrices.ndim else 0
        if matrices.shape != (len(given), count, count) or not np.isfinite(matrices).all():
            raise InputError("A coregionalization needs one square matrix of sills per structure.")
        if count == 0 or len(names) not in (0, count):
            raise InputError("A coregionalization needs one name for each of its variables.")
        scales = deviations(matrices.sum(axis=0))
        for number, matrix in enumerate(matrices / np.outer(scales, scales), 1):
            if np.abs(matrix - matrix.T).max() > 1e-9 or np.linalg.eigvalsh(matrix)[0] < -1e-9:
                raise InputError(
                    "The sills of structure {number} are not a symmetric, positive semi-definite "
                    "matrix, so variances could be negative. Make its cross sills smaller.",
                    number=number,
                )
        object.__setattr__(self, "basis", unit.structures)
        object.__setattr__(self, "sills", (matrices + matrices.swapaxes(1, 2)) / 2)
        object.__setattr__(self, "names", tuple(str(name) for name in names))

    def __len__(self) -> int:
        return int(self.sills.shape[1])

    def __str__(self) -> str:
        return self.text(17)

    def text(self, digits: int = 4) -> str:
        """For people to read: each structure after the rows of its matrix."""
        terms = []
        for structure, matrix in zip(self.basis, self.sills):
            rows = "; ".join(" ".join(f"{sill:.{digits}g}" for sill in row) for row in matrix)
            terms.append(f"[{rows}] {Model((structure,)).text(digits).partition(' ')[2]}")
        return " + ".join(terms)

    @property
    def sill(self) -> np.ndarray:
        """(V, V): the covariances at one place."""
        return np.asarray(self.sills.sum(axis=0))

    @property
    def models(self) -> tuple[Model, ...]:
        """The direct variograms of the variables that vary."""
        return tuple(self.direct(int(a)) for a in np.flatnonzero(self.sill.diagonal() > 0))

    def direct(self, variable: int) -> Model:
        """One variable's own variogram."""
        sills = np.maximum(self.sills[:, variable, variable], 0.0).tolist()
        return Model(tuple(replace(s, sill=sill) for s, sill in zip(self.basis, sills)))

    def subset(self, variables: Sequence[int]) -> Coregionalization:
        chosen = list(variables)
        names = [self.names[a] for a in chosen] if self.names else ()
        return Coregionalization(self.basis, self.sills[:, chosen][:, :, chosen], names)

    def covariance(self, lags: ArrayLike) -> np.ndarray:
        """(..., V, V) at lag vectors (..., 2 or 3)."""
        vectors = as_lags(lags)
        correlations = np.stack([s.correlation(vectors) for s in self.basis], axis=-1)
        return np.tensordot(correlations, self.sills, axes=1)

    def variogram(self, lags: ArrayLike) -> np.ndarray:
        """(..., V, V) at lag vectors (..., 2 or 3)."""
        return np.asarray(self.sill - self.covariance(lags))


@dataclass(frozen=True, eq=False)
class AnalyticCoregionalization:
    """Functions of one Gaussian field, whose covariances follow from that field's correlation.

    `table` is (TABLE_SIZE, V, V), and its row 1 is at a correlation of 1.
    """

    model: Model
    table: np.ndarray

    @classmethod
    def of(
        cls, model: Model, covariances: Callable[[np.ndarray], np.ndarray]
    ) -> AnalyticCoregionalization:
        """`covariances` turns correlations (n,) into matrices (n, V, V)."""
        model.require_bounded()
        roots = TABLE_STEP * np.arange(TABLE_SIZE - 1)
        rows = covariances(np.maximum(1 - roots**2, -1.0))
        before = 4 * rows[0] - 6 * rows[1] + 4 * rows[2] - rows[3]
        return cls(model.with_sill(1.0), np.concatenate([before[None], rows]))

    def __len__(self) -> int:
        return int(self.table.shape[1])

    @property
    def sill(self) -> np.ndarray:
        return np.asarray(self.table[1])

    @property
    def models(self) -> tuple[Model, ...]:
        return (self.model,)

    def subset(self, variables: Sequence[int]) -> AnalyticCoregionalization:
        chosen = list(variables)
        return replace(self, table=self.table[:, chosen][:, :, chosen])

    def at_correlation(self, correlation: np.ndarray, first: int, second: int) -> np.ndarray:
        position = 1 + np.sqrt(np.maximum(1 - correlation, 0)) / TABLE_STEP
        return np.asarray(interpolate(self.table[:, first, second], position))


JointModel = Union[Coregionalization, AnalyticCoregionalization]


def deviations(covariances: np.ndarray) -> np.ndarray:
    """What standardises each variable of a covariance matrix: 1 for a constant one."""
    variances = covariances.diagonal()
    return np.sqrt(np.where(variances > 0, variances, 1.0))
