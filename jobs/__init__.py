"""One `run` function per algorithm. Jobs run in a worker process, without QGIS."""
