"""Geostatistics on arrays: no files and no QGIS."""
