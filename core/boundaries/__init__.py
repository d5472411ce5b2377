"""Zones and barriers, each as a wrapper round any method."""
