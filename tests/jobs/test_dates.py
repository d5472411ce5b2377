"""Dates as users write them."""

import datetime

import numpy as np
import pytest

from indikrig.core import InputError
from indikrig.jobs.arguments import SentField
from indikrig.jobs.inputs.dates.column import read_dates
from indikrig.jobs.inputs.dates.spellings import split_names

pytestmark = pytest.mark.filterwarnings("ignore::indikrig.core.DataWarning")


def read(cells, *more, **options):
    cells = cells.split(" | ") if isinstance(cells, str) else cells
    return read_dates(SentField("when", cells), *more, **options)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT00:00:00Z", "%Y年%m月%d日", "%d/%m/%Y"),
        *("%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y 12:00:00 AM", "%d-%b-%y", "%d%b%Y"),
        *("%B %d, %Y", "%a, %d %b %Y", "%Y-%b-%d", "%d. %m. %Y 0:00"),
    ],
)
def test_any_run_of_days_comes_back(form):
    offsets = np.random.default_rng(0).integers(0, 20_000, 60).tolist()
    days = [datetime.date(1975, 1, 1) + datetime.timedelta(offset) for offset in offsets]
    assert read([day.strftime(form) for day in days]).labels() == list(map(str, days))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (
            "3. März 2021 | 1er août 2021 | 5 de dic. de 2021",
            "2021-03-03 | 2021-08-01 | 2021-12-05",
        ),
        ("Mar-21 | juillet 2021 | 2021-11 | 12/2021", "2021-03 | 2021-07 | 2021-11 | 2021-12"),
        ("Mar-21 | Mar-22", "2021-03 | 2022-03"),
        ("3.202 | 11.2021", "2020-03 | 2021-11"),
        ("202103 | 202112", "2021-03 | 2021-12"),
        ("2021.03 | 2021.1", "2021-03 | 2021-10"),
        ("2021 Q1 | Q2-2021 | 3Q21 | 2021-T4", "2021 Q1 | 2021 Q2 | 2021 Q3 | 2021 Q4"),
        ("1999 | 2021", "1999 | 2021"),
        ("2020.5 | 2021.0", "2020-07-02 | 2021-01-01"),
        ("44197 | 44256", "2021-01-01 | 2021-03-01"),
        ("44197.5 | 44256", "2021-01-01 12:00 | 2021-03-01 00:00"),
        ("1609459200 | 1614556800", "2021-01-01 | 2021-03-01"),
        ("3/13/2021 2:05 PM | 3/4/2021 12:10 am", "2021-03-13 14:05 | 2021-03-04 00:10"),
        ("2021-01-01T06:00+01:00 | 2021-07-01T06:00+02:00", "2021-01-01 06:00 | 2021-07-01 05:00"),
        ("01/01/2020 | 01/01/2021", "2020-01-01 | 2021-01-01"),
        ("1 | 2,5 | -3 | 10", "1 | 2.5 | -3 | 10"),
        ("Round 2 | Round 10", "Round 2 | Round 10"),
        ("Jan | Okt", "1 | 10"),
    ],
)
def test_spellings(written, meant):
    assert " | ".join(read(written).labels()) == meant


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("01/02/2021 | 01/03/2021", "could be swapped.*2021-02-01 or 2021-01-02"),
        ("01.02.2021 | 2021-03-25", "could be swapped"),
        ("13/02/2021 | 02/13/2021", "day first in “13/02/2021”, but the month first"),
        ("2021 | 2021-03-04 | 2021-03-05", "mixes periods"),
        ("2021-02-30 | 2021-03-04", "not dates, such as “2021-02-30”"),
        ("spring | autumn", "not dates"),
        ([None, "n/a"], "is empty"),
    ],
)
def test_refusals(written, words):
    with pytest.raises(InputError, match=words):
        read(written)


def test_the_user_or_the_samples_settle_the_order():
    assert read("01/02/21", "month first").labels() == ["2021-01-02"]
    assert read("01/02/21", "year first").labels() == ["2001-02-21"]
    assert read("01/02/2021", like=read("02/13/2021")).labels() == ["2021-01-02"]
    assert read("2000", like=read("5 | 3000 | 7")).starts == [2000]


def test_periods():
    dates = read("1969-12-31 23:00 | 2024-02-29 08:00")
    assert dates.by("day").labels() == ["1969-12-31", "2024-02-29"]
    assert dates.by("quarter").labels() == ["1969 Q4", "2024 Q1"]
    assert dates.by("month").spans()[-1] == ("2024-02-01T00:00:00", "2024-03-01T00:00:00")
    with pytest.raises(InputError, match="plain numbers"):
        read("1 | 2").by("year")


@pytest.mark.parametrize(
    ("names", "stem", "meant"),
    [
        ("pm10_2005 | pm10_2006", "pm10", "2005 | 2006"),
        ("NO3-2019 | NO3-2020", "NO3", "2019 | 2020"),
        ("PM2.5 Mar 2021 | PM2.5 Mar 2022", "PM2.5", "2021-03 | 2022-03"),
        ("X2005.01.02 | X2005.01.03", "", "2005-01-02 | 2005-01-03"),
        ("rain20210301 | rain20210401", "rain", "2021-03-01 | 2021-04-01"),
        ("Cl_2021-03-01 (mg/L) | Cl_2021-04-01 (mg/L)", "Cl (mg/L)", "2021-03-01 | 2021-04-01"),
        ("Q1_2021 | Q1_2022", "", "2021 Q1 | 2022 Q1"),
        ("Jan-21 | Feb-21", "", "2021-01 | 2021-02"),
        ("t1 | t2", "", "t1 | t2"),
    ],
)
def test_names_of_columns(names, stem, meant):
    found, rests = split_names(names.split(" | "))
    assert (found, " | ".join(read(rests).labels())) == (stem, meant)
