"""Compares Windows' probability raster with Linux's, and prints what held."""

import sys
from pathlib import Path

import numpy as np
import rasterio

# Another seed differs by about 0.03. Other libraries may turn the odd draw, by the last digit.
LARGEST_MEAN_DIFFERENCE = 0.001

linux, windows = map(Path, sys.argv[1:])
with rasterio.open(linux / "probability.tif") as a, rasterio.open(windows / "probability.tif") as b:
    assert (a.crs, a.transform, a.shape) == (b.crs, b.transform, b.shape)
    expected, found = a.read(1, masked=True), b.read(1, masked=True)
assert np.array_equal(expected.mask, found.mask) and expected.min() < 0.1 and expected.max() > 0.9
difference = abs(expected - found).mean()
assert difference < LARGEST_MEAN_DIFFERENCE, f"the probabilities differ by {difference} on average"
verdict = "equal to" if difference == 0 else f"a mean of {difference:.1g} from"
print(f"the probabilities of {(linux / 'name').read_text()} {verdict} Linux's")
