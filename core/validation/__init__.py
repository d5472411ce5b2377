"""How well estimates, distributions and realizations agree with the data."""

from .folds import block_folds, random_folds
from .scores import Prediction, Scores

__all__ = ["Prediction", "Scores", "block_folds", "random_folds"]
