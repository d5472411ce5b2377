"""A real Dask scheduler and its workers, each a process of its own on the loopback address."""

import json
import os
import subprocess
from pathlib import Path

from support.processes import wait_until

_PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """The scheduler has no IndiKrig, and a worker has the one in its `site`."""

    def __init__(self, python, folder, variables=None):
        self.python, self.folder, self.processes = python, Path(folder), []
        self.variables = dict(variables or os.environ)
        self.file = self.folder / "scheduler.json"

    def start(self, *options):
        self.scheduler = self._start("", "scheduler", "--port", "0", *options)
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"), 60)
        self.address = json.loads(self.file.read_text())["address"]

    def add_workers(self, *sites):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        workers = [self._start(site, "worker", *options) for site in sites]
        for worker in workers:
            wait_until(lambda: "Registered to" in self._log(worker), 60)  # noqa: B023
        return workers

    def end(self, *processes):
        for process in processes or self.processes:
            process.kill()
            process.wait()

    def _log(self, process):
        return (self.folder / f"{self.processes.index(process)}.log").read_text()

    def _start(self, site, *arguments):
        command = [self.python, "-m", "dask", *arguments, "--scheduler-file", str(self.file)]
        with open(self.folder / f"{len(self.processes)}.log", "w") as log:
            process = subprocess.Popen(
                [*command, *_PRIVATE],
                env={**self.variables, "PYTHONPATH": str(site)},
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process
