"""Models as text, such as `0.2 nug + 0.8 sph(60, 30, azimuth=160)`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..messages import InputError, tr
from .structure import EXPONENT_NAMES, Structure

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NAME = r"[A-Za-z]+"
_ANGLES = ("azimuth", "dip", "rake")


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text.replace("\N{MINUS SIGN}", "-")
        self.position = 0

    def accept(self, pattern: str) -> str | None:
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1
        match = re.compile(pattern).match(self.text, self.position)
        if match is None:
            return None
        self.position = match.end()
        return match.group()

    def expect(self, pattern: str, problem: str) -> str:
        found = self.accept(pattern)
        if found is None:
            raise self.error(problem, self.position)
        return found

    def error(self, problem: str, position: int) -> InputError:
        before, after = self.text[:position][-40:], self.text[position:][:40]
        return InputError(
            "The model cannot be read at character {position}, marked ► in “{marked}”. {problem}",
            position=position + 1,
            marked=f"{before}►{after}",
            problem=problem,
        )


def parse_structures(text: str) -> list[tuple[Structure, ...]]:
    """The structures of each model in the text. Models are separated by `|`."""
    reader = _Reader(text)
    models = []
    while True:
        structures = [_read_structure(reader)]
        while reader.accept(r"\+"):
            structures.append(_read_structure(reader))
        models.append(tuple(structures))
        if not reader.accept(r"\|"):
            reader.expect(r"\Z", tr("Expected + and another structure, or the end."))
            return models


def _read_structure(reader: _Reader) -> Structure:
    reader.accept("")
    start = reader.position
    sill = float(reader.accept(_NUMBER) or 1)
    reader.accept(r"\*")
    shape = reader.expect(
        _NAME, tr("Expected a structure, such as 0.8 sph(60). The decimal mark is a point.")
    ).lower()
    ranges: list[float] = []
    named: dict[str, float] = {}
    if reader.accept(r"\(") and not reader.accept(r"\)"):
        ranges, named = _read_arguments(reader, shape)
    exponent = named.pop(EXPONENT_NAMES.get(shape, ""), None)
    try:
        return Structure(shape, sill, tuple(ranges), exponent=exponent, **named)
    except InputError as error:
        raise reader.error(str(error), start) from None


def _read_arguments(reader: _Reader, shape: str) -> tuple[list[float], dict[str, float]]:
    known = [*_ANGLES, *([EXPONENT_NAMES[shape]] if shape in EXPONENT_NAMES else [])]
    ranges: list[float] = []
    named: dict[str, float] = {}
    while True:
        name = (reader.accept(_NAME) or "").lower()
        if name and (name not in known or name in named):
            problem = tr(
                "Expected a range, or each of these once: {known}.", known=", ".join(known)
            )
            raise reader.error(problem, reader.position - len(name))
        if name:
            reader.expect("=", tr("Expected = and a number."))
        number = float(reader.expect(_NUMBER, tr("Expected a number.")))
        if name:
            named[name] = number
        else:
            ranges.append(number)
        if not reader.accept(","):
            reader.expect(r"\)", tr("Expected a comma or a closing bracket."))
            return ranges, named


def format_structures(structures: Sequence[Structure], digits: int) -> str:
    def number(value: float) -> str:
        return repr(float(f"{value:.{digits}g}")).removesuffix(".0")

    terms = []
    for structure in structures:
        arguments = [number(length) for length in structure.ranges]
        if structure.exponent is not None:
            arguments.append(f"{EXPONENT_NAMES[structure.shape]}={number(structure.exponent)}")
        angles = zip(_ANGLES, (structure.azimuth, structure.dip, structure.rake))
        arguments += [f"{name}={number(angle)}" for name, angle in angles if angle]
        brackets = f"({', '.join(arguments)})" if arguments else ""
        terms.append(f"{number(structure.sill)} {structure.shape}{brackets}")
    return " + ".join(terms)
