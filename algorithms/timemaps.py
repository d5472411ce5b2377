"""A map for each date of a monitoring network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

from qgis.core import Qgis

from ..core.messages import tr
from . import parts
from .parts.part import Run
from .parts.shared_outputs import error_output, probability_output
from .parts.vectors import open_source

_OF_3D = ("Z_FIELD", "GEOMETRY_Z", "Z_MIN", "Z_STEP", "Z_COUNT")


class TimeMaps(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Maps through time")

    def shortDescription(self) -> str:
        return tr("A map for each date of a monitoring network, and the trend.")

    def shortHelpString(self) -> str:
        return tr(
            "Maps wells, gauges or other stations that are read again and again. Each date's map "
            "draws on the other dates, so stations may come and go. The model is fitted for you, "
            "and non-detects count as lying below their limits.\n\n"
            "If the table has one row for each reading, give the field and the date field. If it "
            "has one column for each date, give those columns. Where a round of sampling takes "
            "several days, choose a period.\n\n"
            "Each date is a band. Play them in the realization browser or, from QGIS 3.38, in the "
            "temporal controller. Give a cutoff to follow the area above it."
        )

    def keywords(self) -> str:
        return tr(
            "space-time, spatiotemporal, time series, dates, monitoring, trend, animation, "
            "groundwater, plume, air quality"
        )

    def parts(self) -> list[parts.Part]:
        return [
            _samples(),
            _period(),
            _date_order(),
            parts.cutoff(),
            parts.Bundle("grid", _flat(cast(parts.Bundle, parts.grid(automatic_clip=True)).parts)),
            _DatedPoints(
                "TARGETS",
                tr("Points to estimate at"),
                tr(
                    "Each is estimated on its own date, if the points have a date field named as "
                    "the samples'. If not, each gets columns for all the dates."
                ),
                optional=True,
                advanced=True,
            ),
            _BandTimes(),
            *_outputs(),
            parts.reports(),
        ]


def _time_field() -> parts.Field:
    return parts.Field(
        "TIME_FIELD",
        tr("Date field"),
        tr("Dates, texts such as 31/03/2024 or March 2024, years, or the numbers of rounds."),
    )


def _samples() -> parts.Part:
    columns = parts.Field(
        "FIELDS",
        tr("Or one column for each date"),
        tr("In place of the field and the date field. Names such as NO3_2024-03 give the dates."),
        multiple=True,
    )
    usual = cast(parts.Points, parts.samples(_time_field(), columns, optional=True, weights=False))
    return replace(usual, fields=_flat(usual.fields), options=_flat(usual.options), optional=False)


def _flat(listed: Any) -> list[Any]:
    return [part for part in listed if part.name not in _OF_3D]


def _period() -> parts.Part:
    return parts.Choice(
        "PERIOD",
        tr("One map for each"),
        tr("A station's readings within one period become one, by default their mean."),
        {
            "as given": tr("Date, as given"),
            "day": tr("Day"),
            "month": tr("Month"),
            "quarter": tr("Quarter"),
            "year": tr("Year"),
        },
    )


def _date_order() -> parts.Part:
    return parts.Choice(
        "DATE_ORDER",
        tr("Order of day and month"),
        tr("Needed only where no date in the field shows it, as 31/03/2024 would."),
        {
            "automatic": tr("Automatic"),
            "day first": tr("Day, month, year"),
            "month first": tr("Month, day, year"),
            "year first": tr("Year, month, day"),
        },
        advanced=True,
    )


def _outputs() -> list[parts.Part]:
    return [
        parts.RasterOutput("OUTPUT", tr("Estimate"), tr("One band for each date.")),
        error_output(),
        probability_output(),
        parts.RasterOutput(
            "OUTPUT_TREND",
            tr("Trend"),
            tr(
                "Three bands: the rate of change, its p-value, and the rate where that is below 5%."
            ),
        ),
        parts.FeatureOutput(
            "OUTPUT_POINTS",
            tr("Estimates at points"),
            tr("The points to estimate at, with their attributes and the estimates."),
            needs="TARGETS",
            copies="TARGETS",
        ),
    ]


@dataclass(frozen=True)
class _DatedPoints(parts.Points):
    """Points that also bring the samples' date field, if they have it."""

    def read(self, run: Run) -> dict[str, Any]:
        name = run.settings.get("TIME_FIELD")
        is_dated = name and run.given(self.name)
        if is_dated and open_source(run, self.name).fields().lookupField(name) >= 0:
            return parts.Points.read(replace(self, fields=[_time_field()]), run)
        return super().read(run)


class _BandTimes(parts.Part):
    """Tells the job whether this QGIS can give each band a time of its own."""

    def read(self, run: Run) -> dict[str, Any]:
        return {"band_times": Qgis.QGIS_VERSION_INT >= 33800}
