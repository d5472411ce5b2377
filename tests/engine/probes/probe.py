"""A job that does on request what real jobs do by accident."""

import os
import subprocess
import sys
import tempfile
import time

from indikrig.core.messages import InputError, note, progress, warn


def run(action="echo", value=None):
    if action == "talk":
        print("noise on standard output", flush=True)
        note("Read {count} samples.", count=3)
        progress(0.5)
        warn("Skipped {name}.", name="Zoë")
    elif action == "refuse":
        raise InputError("The field {field} is constant.", field="zinc")
    elif action == "raise":
        raise {"bug": KeyError("lag"), "memory": MemoryError(), "disk": OSError(28, "Full")}[value]
    elif action == "crash":
        print("last words", file=sys.stderr, flush=True)
        os._exit(3)
    elif action == "hang":
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        note("{pids} {scratch}", pids=[os.getpid(), child.pid], scratch=tempfile.mkdtemp())
        time.sleep(60)
    elif action == "variables":
        return {name: os.environ[name] for name in value if name in os.environ}
    return {"value": value, "pid": os.getpid()}
