"""Results as laboratories write them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indikrig.core.messages import InputError
from indikrig.jobs.arguments import SentField, SentLayer
from indikrig.jobs.inputs import read_column
from support.messages import heard

NAN, INF = np.nan, np.inf
BELOW = (
    "<# | < # | ≤# | <=# | ＜# | ND<# | ND <# | ND (#) | ND(<#) | nd@# | ND # | # U | #U |"
    "U # | U# |"
    "# UJ | # u | <# U | <LOD (#) | < LOQ=# | BDL (#) | n.d. (#) | less than # |"
    "LT # | # ND | # < |"
    "<# mg/kg | # mg/kg U | Not detected at # | n.n. (<#) | '<#"
)
VALUES = (
    "# J | #J | J # | E# | # D | # JB | # J,B | # J+ | #* | # (J) | ~# | ca. # | =# | # ± 0.2 |"
    "# mg/kg | #mg/kg | # MG/KG | # mg kg-1 | # mg·kg⁻¹ | # mg/kg dw | # (mg/kg) J | #% | # NTU |"
    "# µg/m³ | # cfu/100 mL | # bu/ac | pH # | # SU | # m"
)
BARE = (
    "ND|nd|n.d.|N.D.|N/D|BDL|<LOD|< LOQ|<DL|<LQ|<BG|n.n.|U|UJ|not detected|Non-detect|non détecté"
)


def spellings(text):
    return [one.strip() for one in text.split("|")]


def read(cells, rules=None, name="f", **beside):
    rules = rules or {}
    companions = [SentField(key, values) for key, values in beside.items()]
    layer = SentLayer("s", None, **rules)
    with heard() as log:
        return read_column(SentField(name, cells, companions=companions), layer), log


@pytest.mark.parametrize("number, other", [("2.5", "7.25"), ("2,5", "7,25"), ("25E-1", "7.25")])
def test_each_spelling_with_each_decimal_mark(number, other):
    for forms, lower, upper in [
        (BELOW, -INF, 2.5),
        (VALUES, 2.5, 2.5),
        ("># | ≥ # | GT # | ># E", 2.5, INF),
    ]:
        for form in spellings(forms):
            column, _ = read([form.replace("#", number), other])
            assert (column.lower[0], column.upper[0]) == (lower, upper), form


@pytest.mark.parametrize(
    "cell",
    spellings(
        "1_000|10²|1 23|0x10|3-4|ND-5|MW-1|B-12|S3|(5)|12 DRY|2020-01-05|5/6|<1 >2|1.2.3|sheen|J|>|"
        "5 mg/kg mg/L|12:30|1.2k"
    ),
)
def test_what_is_no_result_is_never_read_as_one(cell):
    assert np.isnan(read([cell, "1.5", "2.5"])[0].values[0])


def test_names_with_letters_and_digits_are_not_flagged_results():
    with pytest.raises(InputError, match="mostly not numbers"):
        read(["B 1", "B 2", "E3", "4A"])


def test_powers_of_ten():
    assert read(["1.2x10^3", "1.2 × 10⁻²", "1.0D+03"])[0].values.tolist() == [1200, 0.012, 1000]


@pytest.mark.parametrize("word", spellings(BARE))
def test_a_bare_non_detect_takes_the_columns_limit_or_its_lowest_value(word):
    column, log = read([word, "<2", "<2", "<10", "1.5 J", "8"])
    assert (column.values[0], column.upper[0]) == (1, 2) and "commonest limit, 2" in log.notes
    column, log = read([word, "0", "3", "8"])
    assert column.upper[0] == 3 and "lowest value, 3" in log.warnings


def test_non_detects_with_nothing_to_go_by_are_refused():
    with pytest.raises(InputError, match="LIMIT_FIELD"):
        read(["ND", "ND", "BDL"])


@pytest.mark.parametrize("word", ["T", "t", "tr", "Trace", "Spuren"])
def test_a_trace_is_nearly_nothing(word):
    column, _ = read([word, "0.00", "0.01", "1.3"], {"non_detects": "drop"})
    assert 0 < column.values[0] < 0.005


def test_the_log_counts_each_form():
    column, log = read(["ND<1", "ND<2", "1.0 U", "4.5 J", "9 R", "7", "3 Z"])
    for said in ("2 × “ND<x”, read as below", "1 × “x U”", "1 × “x J”, read as the number"):
        assert said in log.notes
    assert np.isnan(column.values[4]) and "1 rejected" in log.warnings
    assert "not known, and count as measured: “x Z”" in log.warnings


@pytest.mark.parametrize(
    "name, flags",
    [
        ("f_flag", ["U", None, "J", "UJ"]),
        ("f qualifier", ["<", "=", "", "ND"]),
        ("f_detected", ["N", "Y", "Y", "N"]),
        ("f_censored", np.array([1, 0, 0, 1.0])),
    ],
)
def test_flags_and_limits_in_columns_of_their_own(name, flags):
    results = np.array([1, 5, 0.7, NAN])
    column, _ = read(results, f_LOD=np.array([1, 1, 1, 4.0]), **{name: flags})
    assert column.upper.tolist() == [1, 5, 0.7, 4] and column.values.tolist() == [0.5, 5, 0.7, 2]


def test_a_blank_is_a_non_detect_only_where_limits_stand_nowhere_else():
    results = np.array([NAN, 5, 6])
    assert read(results, f_LOD=np.array([2, NAN, NAN]))[0].values[0] == 1
    column, log = read(results, f_LOD=np.array([2, 2, 2.0]))
    assert np.isnan(column.values[0]) and "write ND" in log.warnings


def test_yes_and_no_without_a_question_are_refused():
    with pytest.raises(InputError, match="does not say which"):
        read(np.array([1.0, 2]), f_flag=["Y", "N"])


def test_a_column_of_flags_that_was_not_chosen_is_pointed_out():
    column, log = read(np.array([1.0, 2]), name="Result", Qualifier=["U", None])
    assert column.values.tolist() == [1, 2] and "“Qualifier” as QUALIFIER_FIELD" in log.warnings


def test_units_are_converted_exactly():
    cells = ["5.1 µg/L", "0.0051 mg/l", "<2 ug/L", "3 µg/L"]
    column, log = read(cells)
    assert column.upper.tolist() == [5.1, 5.1, 2, 3] and column.unit == "µg/L"
    assert "1 results in mg/l are converted" in log.warnings
    assert read(cells, {"unit": "mg/L"})[0].upper.tolist() == [0.0051, 0.0051, 0.002, 0.003]
    assert read(["2", "0.1 %", "3 ppm"], name="Cu (mg/kg)")[0].values.tolist() == [2, 1000, 3]
    column, _ = read(np.array([1, 2, 3.0]), name="Result", Unit=["g/t", "g/t", "ppb"])
    assert column.values.tolist() == [1, 2, 0.003] and column.unit == "g/t"


@pytest.mark.parametrize(
    "cells", [["1 mg/kg", "2 mg/L"], ["1 mg/kg dw", "2 mg/kg ww"], ["1 mg/L", "2 µg/L", "3"]]
)
def test_units_that_do_not_convert_are_refused(cells):
    with pytest.raises(InputError, match="mixes units"):
        read(cells)


def test_a_workbook_as_qgis_shows_it():
    column, _ = read(["mg/kg", "12.5", "<0,5", "1.234"])
    assert column.upper[1:].tolist() == [12.5, 0.5, 1.234] and column.unit == "mg/kg"


NUMBERS = [str(number) for number in range(11, 61)]


@pytest.mark.parametrize("texts", [["NAPL"] * 3, ["oil", "odour", "wet", "black", "tar", "sheen"]])
def test_much_unread_text_stops_the_work_until_its_meaning_is_given(texts):
    with pytest.raises(InputError, match="biases the map.*OTHER_TEXT"):
        read(texts + NUMBERS)
    assert np.isnan(read(texts + NUMBERS, {"other_text": "skip"})[0].values[0])
    assert read(texts + NUMBERS, {"other_text": "non-detect"})[0].upper[0] == 11


@pytest.mark.parametrize("texts", [["oil", "wet"], ["not sampled"] * 20])
def test_harmless_text_is_skipped(texts):
    assert f"{len(texts)} values are not numbers" in read(texts + NUMBERS)[1].warnings


MEASURED = np.random.default_rng(1).uniform(14, 41, 60).round(1)


@pytest.mark.parametrize("code", [-9, -99, -99.9, 99.9, 999, 999.9, -999.25, 9999, -1e21, -8888])
def test_missing_codes_are_noticed(code):
    assert "MISSING_VALUE" in read(np.append(MEASURED, [code] * 3))[1].warnings


def test_negative_limits():
    values = np.append(MEASURED, [-5, -5, -10, -5])
    assert "NEGATIVE_LIMITS" in read(values)[1].warnings
    column, log = read(values, {"negative_limits": True})
    assert column.values[-4:].tolist() == [2.5, 2.5, 5, 2.5] and not log.warnings
    with pytest.raises(InputError, match="-9999 .* limit above every result"):
        read(np.append(values, -9999), {"negative_limits": True})


@pytest.mark.parametrize("seed", range(10))
def test_honest_numbers_get_no_warning(seed):
    random = np.random.default_rng(seed)
    for values in (
        random.normal(0, 6, 200).round(),
        random.normal(3, 2, 50).round(1),
        random.lognormal(4, 1.2, 300).round(),
        random.uniform(80, 100, 200).round(),
    ):
        assert not read(values)[1].warnings


PIECES = [*"0159.,<>-+ ()%/eEUJRTx²µ", "ND", "mg/kg", "mg/L", "LOD", "1e999", "10^", "\n", "٣", "#"]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=6), max_size=4))
def test_any_text_gives_numbers_or_a_clear_error(cells):
    cells = ["".join(pieces) for pieces in cells]
    try:
        column, _ = read(cells, f_flag=cells[::-1])
    except InputError as error:
        assert "“f" in str(error)
        return
    assert not np.isinf(column.values).any()
    known = np.isfinite(column.values)
    assert (column.lower <= column.values)[known].all()
    assert (column.values <= column.upper)[known].all()
