"""Parts shared by the jobs that work on histograms, distributions and realizations."""
