"""The steps of setting up the engine. All but `compile` start without its packages."""
