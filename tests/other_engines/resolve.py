"""Fails unless every platform and Python that the manual claims has wheels within the bounds."""

from indikrig.engine.install.platforms import PLATFORMS, dotted
from indikrig.engine.scratch import private_folder
from indikrig.engine.wheels import Collector

SHOWN = ("numpy=", "scipy=", "numba=", "rasterio=")

with private_folder() as scratch:
    collector = Collector(scratch)
    for platform in PLATFORMS.values():
        for minor in range(platform.oldest[1], platform.newest[1] + 1):
            pins = collector.resolve(platform, (3, minor), dask=True)
            print(platform.name, dotted((3, minor)), *(p for p in pins if p.startswith(SHOWN)))
