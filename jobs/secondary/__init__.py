"""What the jobs that use covariates or several variables share."""
