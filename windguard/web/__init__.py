"""The HTTP API and the phone page: a thin door onto the service."""
