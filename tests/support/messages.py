"""Keeps what the code under test notes and warns of."""

from contextlib import contextmanager

from indikrig.core.messages import listening


class Heard:
    def __init__(self):
        self.notes = self.warnings = ""

    def progress(self, fraction):
        pass

    def message(self, level, message):
        if level == "warning":
            self.warnings += f"{message}\n"
        else:
            self.notes += f"{message}\n"


@contextmanager
def heard():
    log = Heard()
    with listening(log):
        yield log
