from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.jobs.arguments import LagOptions
from indikrig.jobs.inputs.bigaus_file import parse_parameters, read_parameter_file
from indikrig.jobs.inputs.bigaus_sweeps import file_sweeps
from indikrig.jobs.report.bigaussian.curves import gslib_text, theoretical_curves
from support.bigaus import PARAMETERS

LINES = PARAMETERS.splitlines()


def edited(number, text):
    return [*LINES[: number - 1], text, *LINES[number:]]


def test_the_papers_file():
    found = parse_parameters(LINES, "a.par")
    assert found.proportions == (0.25, 0.5, 0.75)
    assert found.model == Model.parse("0.25 nug + 0.75 sph(280, 140, 10, azimuth=120)")
    directions = [(each.azimuth, lags.width, lags.count) for each, lags in found.directions]
    assert directions == [(120, 5, 70), (30, 5, 70)]
    assert not found.standardised
    assert parse_parameters(edited(6, "-3"), "a.par").standardised


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_other_spellings_give_the_same(tmp_path, encoding):
    text = "\r\n".join(edited(7, "\r\n2.5D-1,\t.5\r\n+75e-2 more")).replace(" 0.0  0.0", " 2*0")
    (tmp_path / "a.par").write_bytes(text.encode(encoding))
    assert read_parameter_file(tmp_path / "a.par") == parse_parameters(LINES, "a.par")


@pytest.mark.parametrize(
    ("number", "text", "cause"),
    [
        (6, "1e9", "ncut must be a whole number"),
        (7, "0.25 0.5  -thresholds", "3 number.*-thresholds"),
        (7, "25 50 75", "cumulative probabilities"),
        (8, "2 0", "nlag"),
        (9, "120 0 0", "lag must be"),
        (9, "120 100 5", "dip"),
        (11, "1 nan", "nan"),
        (12, "4 0.75 0 0 0", "power model"),
        (13, "0 140 10", "positive ranges"),
        (13, "", "ends before a_hmax"),
    ],
)
def test_an_error_names_the_line_and_the_cause(number, text, cause):
    with pytest.raises(InputError, match=f"Line {number} of a.par.*{cause}"):
        parse_parameters(edited(number, text), "a.par")


words = st.one_of(
    st.sampled_from(["0", "1", "2", "-1", "0.5", "1e308", "1e-320", "1e999", "3*1", "{x}", "²"]),
    st.floats().map(repr),
    st.text(max_size=4),
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(3, 12), st.integers(0, 4), words), max_size=3),
    st.integers(11, 20),
)
def test_a_generated_file_gives_finite_curves_or_a_clear_error(changes, length):
    lines = [line.split() for line in LINES]
    for line, place, word in changes:
        lines[line][place : place + 1] = [word]
    with suppress(InputError):
        file = parse_parameters([" ".join(line) for line in lines[:length]], "a.par")
        sweeps = file_sweeps(file, np.empty((0, 3)), LagOptions())
        curves = theoretical_curves(sweeps, file.model.with_sill(1), np.array(file.proportions))
        text = gslib_text(curves, standardised=True)
        assert "nan" not in text and "inf" not in text
