"""The parts of the overlap job."""
