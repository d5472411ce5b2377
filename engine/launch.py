"""The script that a worker process runs."""

import importlib
import importlib.util
import sys
from pathlib import Path


def import_package() -> None:
    """Import this checkout as `indikrig`, whatever its folder is called.

    numba's cache remembers the name under which a kernel was imported.
    """
    root = Path(__file__).resolve().parents[1]
    spec = importlib.util.spec_from_file_location("indikrig", root / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{root} is not a Python package")
    sys.modules["indikrig"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["indikrig"])


if __name__ == "__main__":
    # Python puts a script's folder first on the path, where its files could hide other modules.
    sys.path = [entry for entry in sys.path if Path(entry) != Path(__file__).resolve().parent]
    import_package()
    importlib.import_module("indikrig.engine.worker").serve()
