"""The plugin's own windows. Only the desktop imports them."""
