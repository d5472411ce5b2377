"""A script for a Python of any age, which answers with the fields of `pythons.Python`."""

import glob
import json
import os
import platform
import sys
import sysconfig
from importlib.util import find_spec

if __name__ == "__main__":
    built_for = sysconfig.get_platform()
    machine = built_for.rpartition("-")[2] if os.name == "nt" else platform.machine()
    is_standard = (
        platform.python_implementation() == "CPython"
        and not sysconfig.get_config_var("Py_GIL_DISABLED")
        and "mingw" not in built_for
    )
    bundled = os.path.join(os.path.dirname(os.__file__), "ensurepip", "_bundled")
    folders = filter(None, [sysconfig.get_config_var("WHEEL_PKG_DIR"), bundled])
    wheels = [w for f in folders for w in glob.glob(os.path.join(glob.escape(f), "pip-*.whl"))]
    has_pip = bool(getattr(find_spec("pip"), "origin", None))  # not just a folder left behind
    answers = [sys.version_info[:2], machine, is_standard, has_pip, "".join(wheels[:1])]
    print("ANSWERS " + json.dumps(answers))
