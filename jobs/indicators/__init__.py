"""What the jobs of the indicator methods share."""

from .models import check_split, read_method_model, read_method_thresholds
from .report import report_task
from .task import Task, read_task

__all__ = [
    "check_split",
    "Task",
    "read_method_model",
    "read_method_thresholds",
    "read_task",
    "report_task",
]
