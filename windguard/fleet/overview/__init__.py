"""The page that shows every site of a fleet, worst first."""

from windguard.fleet.overview.app import create_app

__all__ = ["create_app"]
