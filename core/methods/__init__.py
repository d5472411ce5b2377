"""Every estimator as a small record of options, with one way to fit it and one way to predict."""
