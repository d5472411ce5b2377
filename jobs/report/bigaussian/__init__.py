"""The parts of the bi-Gaussian check: its curves, its plot, its verdict and GSLIB's files."""
