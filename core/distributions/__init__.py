"""Global and local distributions: declustering, histograms, normal scores and risk."""

from .declustering import cell_weights, choose_cell_size, decluster
from .histogram import Histogram
from .local import LocalDistributions, Realizations, Uncertainty, exceeds
from .risk import interval_probability, least_loss_estimate, misclassification_risks
from .tails import TAILS
from .thresholds import choose_thresholds
from .transform import back_transform, normal_scores, rank_scores

__all__ = [
    "TAILS",
    "Histogram",
    "LocalDistributions",
    "Realizations",
    "Uncertainty",
    "back_transform",
    "cell_weights",
    "choose_cell_size",
    "choose_thresholds",
    "decluster",
    "exceeds",
    "interval_probability",
    "least_loss_estimate",
    "misclassification_risks",
    "normal_scores",
    "rank_scores",
]
