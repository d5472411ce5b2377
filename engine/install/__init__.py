"""Building the private environment. It runs on QGIS's side, and only starts other programs."""
