"""The indicators of a Gaussian field: their exact variograms, and what is built on them."""

from .latent import latent_variograms, match_latent_model
from .theory import (
    gaussian_correlation,
    indicator_covariance,
    indicator_sill,
    indicator_variogram,
    journel_posa,
    model_variograms,
    slope_in_correlation,
    slope_in_proportion,
)

__all__ = [
    "gaussian_correlation",
    "indicator_covariance",
    "indicator_sill",
    "indicator_variogram",
    "journel_posa",
    "latent_variograms",
    "match_latent_model",
    "model_variograms",
    "slope_in_correlation",
    "slope_in_proportion",
]
