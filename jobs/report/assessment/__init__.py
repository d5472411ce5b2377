"""The client's report of a site assessment."""
