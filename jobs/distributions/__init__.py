"""The parts of declustering and of the normal-score transform."""
