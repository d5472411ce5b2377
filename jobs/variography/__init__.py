"""What the variogram jobs share, and the variogram sections of other jobs' reports."""

from .indicator_report import report_indicator_variograms
from .report import report_variogram
from .sweeps import Sweep, plan_sweeps
from .transforms import transformed

__all__ = ["Sweep", "plan_sweeps", "report_indicator_variograms", "report_variogram", "transformed"]
