"""Estimators set up from a job's parameters, for mapping and cross-validation alike."""
