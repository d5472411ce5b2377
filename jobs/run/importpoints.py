"""Points from a CSV or Geo-EAS file."""

from __future__ import annotations

from pathlib import Path

from ...core.messages import note, stage, warn
from ..inputs import crs_name, parse_crs
from ..inputs.crs import check_degrees
from ..inputs.tables.points import points_of
from ..inputs.tables.table import read_table
from ..outputs import Outputs, job

_DECIMAL_MARKS = {"automatic": None, "point": ".", "comma": ","}


@job
def run(
    outputs: Outputs,
    input: str,
    x_field: str | None,
    y_field: str | None,
    crs: str | None,
    missing_value: float | None,
    encoding: str | None,
    decimal_mark: str,
) -> None:
    path, system = Path(input), parse_crs(crs)
    with stage(0, 0.7):
        table = read_table(path, encoding, _DECIMAL_MARKS[decimal_mark])
    geographic = system is not None and system.is_geographic
    points = points_of(table, x_field, y_field, missing_value, geographic)
    if points.in_degrees and system is None:
        system = parse_crs("EPSG:4326")
        warn("No CRS was given, so the longitudes and latitudes are taken as WGS 84.")
    elif points.in_degrees and not geographic:
        warn(
            "The columns are named as longitude and latitude, but {crs} is not in degrees. Check "
            "the CRS: it must be the one that the file is written in.",
            crs=crs_name(system),
        )
    check_degrees(points.coordinates, system, path.name)
    note(
        "Read {count:,} points with the columns {columns}. CRS: {crs}.",
        count=len(points.coordinates),
        columns=", ".join(points.columns),
        crs=crs_name(system),
    )
    outputs.features("OUTPUT", path.stem, points.columns, points=points.coordinates, crs=system)
