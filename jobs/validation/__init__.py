"""The jobs' side of validation: the methods that compete, and the reports."""
