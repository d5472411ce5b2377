"""The parts of the upscaling job."""
