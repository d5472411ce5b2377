"""A linear model of coregionalization as text: its direct and cross variograms, separated by |.

They come row by row: 1 with 1, 1 with 2, ..., 2 with 2, ... A cross sill may be negative.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..messages import InputError
from .coregionalization import Coregionalization
from .structure import Structure
from .text import format_structures, parse_structures

# A plus or minus between terms: not that of an exponent, nor one inside brackets.
_SIGN = re.compile(r"(?<![0-9.][eE])[-+](?![^()]*\))")


def parse_coregionalization(text: str, names: Sequence[str] = ()) -> Coregionalization:
    parts = text.replace("\N{MINUS SIGN}", "-").split("|")
    count = len(names) or max(2, math.isqrt(2 * len(parts)))
    pairs = list(zip(*np.triu_indices(count)))
    if len(parts) != len(pairs):
        raise InputError(
            "A coregionalization of {count} variables needs {needed} variograms separated by |, "
            "not {found}. Their order is: {order}.",
            count=count,
            needed=len(pairs),
            found=len(parts),
            order=" | ".join(f"{a + 1}×{b + 1}" for a, b in pairs),
        )
    sills: dict[Structure, np.ndarray] = {}
    for (a, b), part in zip(pairs, parts):
        for structure, sill in _signed_terms(part):
            matrix = sills.setdefault(structure, np.zeros((count, count)))
            matrix[a, b] = matrix[b, a] = matrix[a, b] + sill
    return Coregionalization(list(sills), list(sills.values()), names)


def format_coregionalization(model: Coregionalization, digits: int = 17) -> str:
    """Text that `parse_coregionalization` reads back."""
    parts = []
    for a, b in zip(*np.triu_indices(len(model))):
        terms = [
            ("- " if sill < 0 else "+ ") + format_structures([replace(s, sill=abs(sill))], digits)
            for s, sill in zip(model.basis, model.sills[:, a, b].tolist())
        ]
        parts.append(" ".join(terms).removeprefix("+ "))
    return " | ".join(parts)


def _signed_terms(text: str) -> list[tuple[Structure, float]]:
    terms, sign = [], 1.0
    pieces = _SIGN.split(text)
    for number, (symbol, piece) in enumerate(zip(["+", *_SIGN.findall(text)], pieces), 1):
        sign *= -1 if symbol == "-" else 1
        if piece.strip() or number == len(pieces):
            ((structure,),) = parse_structures(piece)
            terms.append((replace(structure, sill=1.0), sign * structure.sill))
            sign = 1.0
    return terms
