"""A package index that is down: a port of this machine on which nothing listens."""

import os
import socket
from contextlib import contextmanager


def use_index(monkeypatch, address):
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_INDEX_URL", address)
    monkeypatch.setenv("UV_PYTHON_INSTALL_MIRROR", address)


@contextmanager
def unreachable_index(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        use_index(monkeypatch, f"http://127.0.0.1:{deaf.getsockname()[1]}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield
