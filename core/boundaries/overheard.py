"""Work whose messages are held back, to be passed on once, or with a zone's name."""

from __future__ import annotations

from contextvars import Context, copy_context
from typing import Callable, TypeVar

from ..messages import Message, listening, progress

Result = TypeVar("Result")
Said = list[tuple[str, Message]]  # each with its level


class _Notebook:
    def __init__(self, outer: Context | None) -> None:
        self.said: Said = []
        self._outer = outer

    def progress(self, fraction: float) -> None:
        if self._outer is not None:
            self._outer.run(progress, fraction)

    def message(self, level: str, message: Message) -> None:
        self.said.append((level, message))


def overheard(work: Callable[[], Result], with_progress: bool = False) -> tuple[Result, Said]:
    notebook = _Notebook(copy_context() if with_progress else None)

    def run() -> Result:
        with listening(notebook):
            return work()

    return Context().run(run), notebook.said
