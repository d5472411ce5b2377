"""Points from a workbook, a CSV or Geo-EAS file."""

from __future__ import annotations

from pathlib import Path

from ...core.messages import note, warn
from ..inputs import crs_name, parse_crs
from ..inputs.crs import check_degrees
from ..inputs.misplaced import warn_of_degrees
from ..inputs.tables.importing import Reading, import_points
from ..outputs import Outputs, job


@job
def run(outputs: Outputs, input: str, crs: str | None, choices: Reading) -> None:
    path, system = Path(input), parse_crs(crs)
    if choices.located is not None and (own := parse_crs(choices.located.crs)) is not None:
        if system is not None and system != own:
            warn("{parameter} plays no part: the locations have their own.", parameter="CRS")
        system = own
    geographic = system is not None and system.is_geographic
    points = import_points(path, choices, geographic)
    if system is None and points.srid:
        system = parse_crs(f"EPSG:{points.srid}")
    sound = points.coordinates[~points.stray]
    if points.in_degrees and system is None:
        system = parse_crs("EPSG:4326")
        warn("No CRS was given, so the longitudes and latitudes are taken as WGS 84.")
    elif system is None:
        warn_of_degrees(sound, path.name)
    elif points.in_degrees and not geographic:
        warn(
            "The coordinates are longitudes and latitudes, but {crs} is not in degrees. Check "
            "the CRS: it must be the one that the file is written in.",
            crs=crs_name(system),
        )
    check_degrees(sound, system, path.name)
    note(
        "Read {count:,} points with the columns {columns}. CRS: {crs}.",
        count=len(points.coordinates),
        columns=", ".join(points.columns),
        crs=crs_name(system),
    )
    outputs.features("OUTPUT", path.stem, points.columns, points=points.coordinates, crs=system)
