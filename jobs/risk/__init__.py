"""What the jobs that read distributions and realizations share."""
