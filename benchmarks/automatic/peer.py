"""GPBoost fits a Vecchia model to one table of x, y and value, and predicts at those of another."""

import sys

import gpboost
import numpy as np

known, wanted = (np.loadtxt(path, delimiter=",", skiprows=1) for path in sys.argv[1:])
origin = known[:, :2].mean(axis=0)
model = gpboost.GPModel(
    gp_coords=(known[:, :2] - origin) / 1000,
    cov_function="exponential",
    gp_approx="vecchia",
    num_neighbors=30,
)
# A copy, since GPBoost reads a strided view as if it were contiguous.
model.fit(y=known[:, 2].copy(), X=np.ones((len(known), 1)))
places, ones = (wanted[:, :2] - origin) / 1000, np.ones((len(wanted), 1))
found = model.predict(gp_coords_pred=places, X_pred=ones, predict_var=True)
print(np.sqrt(np.mean((found["mu"] - wanted[:, 2]) ** 2)))
