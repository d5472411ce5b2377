"""What QGIS loads: the plugin class, its Processing provider and their settings."""
