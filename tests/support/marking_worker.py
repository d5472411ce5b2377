"""Starts a worker in a made-up language: English, marked with ¤ and made 30% longer.

Its argument is the launcher that the worker would run.
"""

import runpy
import sys


def marked(template):
    words = template.split()
    return " ".join(["¤" + words[0], *words[1:]]) + " xxxxx" * round(len(template) / 20) + "¤"


if __name__ == "__main__":
    runpy.run_path(sys.argv[1])["import_package"]()
    from indikrig.core.messages import set_translator
    from indikrig.engine import worker

    worker.use_language = lambda _: set_translator(marked, "xx_YY")
    worker.serve()
