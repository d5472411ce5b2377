"""The wizard that fills in and runs the site assessment."""

from .window import Wizard, show_wizard

__all__ = ["Wizard", "show_wizard"]
