"""Dates as numbers, with the periods that they stand for and their names."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.messages import InputError, tr, warn

NUMBER = "number"
PRECISIONS = ("second", "day", "month", "quarter", "year")
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
SECONDS_PER_DAY, DAYS_PER_YEAR = 86_400, 365.25
_SHORT = 180  # days, within which a trend is given per day


@dataclass(frozen=True, eq=False)
class Dates:
    """`starts` are days since 1970 or, with the `precision` NUMBER, plain numbers; NaN if unknown.

    `order` is that of the day and the month, where the texts needed one. `form` names a number.
    """

    field: str
    starts: np.ndarray
    precision: str
    order: str | None = None
    form: str = "#"

    @property
    def is_calendar(self) -> bool:
        return self.precision != NUMBER

    def take(self, rows: np.ndarray) -> Dates:
        return replace(self, starts=self.starts[rows])

    def by(self, period: str) -> Dates:
        """Each date as the whole period that holds it, or "as given"."""
        if period in ("as given", self.precision):
            return self
        if not self.is_calendar:
            raise InputError(
                "“{field}” holds plain numbers, which have no days or months. Set PERIOD to take "
                "them as given.",
                field=self.field,
            )
        if PRECISIONS.index(period) < PRECISIONS.index(self.precision):
            warn("PERIOD plays no part: the dates of “{field}” are coarser.", field=self.field)
            return self
        known, starts = np.isfinite(self.starts), np.floor(self.starts)
        if period in _MONTHS:
            starts[known] = _days(_months(starts[known]) // _MONTHS[period] * _MONTHS[period])
        return replace(self, starts=starts, precision=period)

    @property
    def middles(self) -> np.ndarray:
        """The times that the model works with. The dates must be known."""
        if self.precision not in _MONTHS:
            return self.starts
        return (self.starts + _days(_months(self.starts) + _MONTHS[self.precision])) / 2

    @property
    def moments(self) -> np.ndarray:
        """For the axis of a plot."""
        return _stamps(self.starts) if self.is_calendar else self.starts

    def labels(self) -> list[str]:
        if not self.is_calendar:
            return [self.form.replace("#", f"{number:.10g}") for number in self.starts]
        texts = [text.replace("T", " ") for text in _stamps(self.starts).astype(str)]
        if self.precision == "quarter":
            return [f"{text[:4]} Q{(int(text[5:7]) + 2) // 3}" for text in texts]
        clock = 16 if all(text.endswith(":00") for text in texts) else 19
        length = {"second": clock, "day": 10, "month": 7, "year": 4}[self.precision]
        return [text[:length] for text in texts]

    def spans(self) -> list[tuple[str, str]]:
        """From each of these rising dates to the next, so that an animation has no blank frame."""
        last = self.starts[-1:]
        if self.precision in _MONTHS:
            end = _days(_months(last) + _MONTHS[self.precision])
        else:
            end = last + np.diff(self.starts).min()
        edges = _stamps(np.append(self.starts, end)).astype(str).tolist()
        return list(zip(edges, edges[1:]))

    def rate(self) -> tuple[float, str]:
        """The length of time by which a trend is given, and its words."""
        if not self.is_calendar:
            return 1.0, tr("per step")
        return (
            (1.0, tr("per day"))
            if np.ptp(self.starts) < _SHORT
            else (DAYS_PER_YEAR, tr("per year"))
        )


def _stamps(days: np.ndarray) -> np.ndarray:
    return np.round(days * SECONDS_PER_DAY).astype(np.int64).astype("datetime64[s]")


def _months(days: np.ndarray) -> np.ndarray:
    return _stamps(days).astype("datetime64[M]").astype(np.int64)


def _days(months: np.ndarray) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)
