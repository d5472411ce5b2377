"""One entry point for each algorithm: it reads, calls the core, writes and reports."""
