"""Wires sensors, monitor, log and alerts together, and keeps them running."""

from windguard.service.core import Service, StalledError

__all__ = ["Service", "StalledError"]
