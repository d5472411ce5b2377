"""Dates as users write them, and the readings of stations through time."""
