"""The Processing algorithms, one per file. They run in QGIS and hand the work to `jobs`."""
