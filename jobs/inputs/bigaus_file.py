"""The parameter file of GSLIB's bigaus, which bigaus-full shares."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...core.messages import InputError
from ...core.models import MAX_THRESHOLDS, Model, Structure
from ...core.models.model import MAX_STRUCTURES
from ...core.variograms import Direction, Lags
from ...core.variograms.lags import MAX_LAG_COUNT
from .tables.text import read_lines

MOST_DIRECTIONS = 10
_MOST_BYTES = 1_000_000
_SHAPES = {1: "sph", 2: "exp", 3: "gau"}
# Fortran's list input, with its D exponents and its repeats such as 3*0.0.
_NUMBER = re.compile(r"(?:([1-9]\d?)\*)?([+-]?(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)", re.I | re.A)


@dataclass(frozen=True)
class Parameters:
    proportions: tuple[float, ...]
    standardised: bool
    directions: tuple[tuple[Direction, Lags], ...]
    model: Model


def read_parameter_file(path: Path) -> Parameters:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError("{file} is too large for a bigaus parameter file.", file=path.name)
    return parse_parameters(list(read_lines(path)), path.name)


def parse_parameters(lines: list[str], file: str) -> Parameters:
    starts = [n for n, line in enumerate(lines) if line.lstrip().upper().startswith("START")]
    if not starts:
        raise InputError(
            "{file} has no line START OF PARAMETERS, so it is not a GSLIB parameter file.",
            file=file,
        )
    # The line after it names GSLIB's output file.
    reader = _Reader(enumerate(lines[starts[0] + 2 :], starts[0] + 3), starts[0] + 2)
    try:
        return _parse(reader)
    except InputError as error:
        raise InputError(
            "Line {line} of {file} cannot be used. {cause}",
            line=reader.line,
            file=file,
            cause=error.message,
        ) from None


@dataclass
class _Reader:
    lines: Iterator[tuple[int, str]]
    line: int

    def numbers(self, count: int, names: str) -> list[float]:
        """As Fortran reads them: from as many lines as it takes, ignoring the rest of the last."""
        found: list[float] = []
        for self.line, text in self.lines:  # noqa: B020
            for word in text.replace(",", " ").split():
                match = _NUMBER.fullmatch(word)
                number = float(match[2].lower().replace("d", "e")) if match else math.nan
                if not (match and math.isfinite(number)):
                    raise InputError(
                        "It should give {count} number(s) for {names}, but has “{word}”.",
                        count=count,
                        names=names,
                        word=word[:30],
                    )
                found += [number] * int(match[1] or 1)
                if len(found) >= count:
                    return found[:count]
        raise InputError("The file ends before {names}.", names=names)


def _parse(reader: _Reader) -> Parameters:
    (count,) = reader.numbers(1, "ncut")
    proportions = reader.numbers(_whole(abs(count), "ncut", MAX_THRESHOLDS), "cut")
    if not all(0 < p < 1 for p in proportions):
        raise InputError("Thresholds are cumulative probabilities, above 0 and below 1.")
    direction_count, lag_count = reader.numbers(2, "ndir, nlag")
    lags, directions = _whole(lag_count, "nlag", MAX_LAG_COUNT), []
    for _ in range(_whole(direction_count, "ndir", MOST_DIRECTIONS)):
        azimuth, dip, lag = reader.numbers(3, "azm, dip, lag")
        if not 1e-15 < lag < 1e15:
            raise InputError("The lag must be a positive distance, not {lag}.", lag=lag)
        directions.append((Direction(azimuth, tolerance=22.5, dip=dip), Lags(lag, lags)))
    structure_count, nugget = reader.numbers(2, "nst, c0")
    structures = [Structure("nug", nugget)]
    for _ in range(_whole(structure_count, "nst", MAX_STRUCTURES - 1)):
        structures += _structure(reader)
    model = Model(tuple(structures))
    if model.sill < 1e-100:
        raise InputError("The model's sills are all 0. At least one must be positive.")
    # A negative count is how bigaus asks for standardised curves.
    return Parameters(tuple(sorted(set(proportions))), count < 0, tuple(directions), model)


def _structure(reader: _Reader) -> list[Structure]:
    kind, sill, *angles = reader.numbers(5, "it, cc, ang1, ang2, ang3")
    if sill and kind not in _SHAPES:
        raise InputError(
            "The structure type must be 1 (spherical), 2 (exponential) or 3 (Gaussian), not "
            "{kind:g}. GSLIB's power model has no sill, and its hole effect holds only on a line.",
            kind=kind,
        )
    if sill < 0:
        raise InputError("A sill must be a finite number of at least 0.")
    major, minor, vertical = reader.numbers(3, "a_hmax, a_hmin, a_vert")
    if sill == 0:
        return []
    # Files for 2-D work often leave the vertical range at 0.
    ranges = (major, minor, vertical or minor)
    return [Structure(_SHAPES[int(kind)], sill, ranges, angles[0], angles[1], angles[2])]


def _whole(number: float, name: str, most: int) -> int:
    if not (1 <= number <= most and number.is_integer()):
        raise InputError(
            "{name} must be a whole number from 1 to {most}, not {number:g}.",
            name=name,
            most=most,
            number=number,
        )
    return int(number)
