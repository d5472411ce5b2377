"""The steps of setting up the engine that run inside it."""
