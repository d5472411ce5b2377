"""The one solver that serves every method: sixteen small kriging systems at a time."""
