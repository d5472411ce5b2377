"""What the wizard asks while it is being filled in."""
