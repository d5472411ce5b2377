"""Work whose messages are held back, to be passed on once, or with a zone's name."""

from __future__ import annotations

from contextvars import Context
from typing import Callable, TypeVar

from ..messages import Message, listening

Result = TypeVar("Result")
Said = list[tuple[str, Message]]  # each with its level


class _Notebook:
    def __init__(self) -> None:
        self.said: Said = []

    def progress(self, fraction: float) -> None:
        pass

    def message(self, level: str, message: Message) -> None:
        self.said.append((level, message))


def overheard(work: Callable[[], Result]) -> tuple[Result, Said]:
    notebook = _Notebook()

    def run() -> Result:
        with listening(notebook):
            return work()

    return Context().run(run), notebook.said
