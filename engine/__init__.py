"""The bridge from QGIS to the jobs: finds an interpreter, starts workers and carries jobs."""

from .errors import Cancelled, EngineError
from .pool import run_job, stop_workers
from .process import Feedback
from .settings import Settings
from .staging import Staging

__all__ = ["Cancelled", "EngineError", "Feedback", "Settings", "Staging", "run_job", "stop_workers"]
