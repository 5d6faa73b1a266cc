"""Finds formats and transports by module name, and imports only the one that is asked for."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from windguard.schema import suggest


def names(kind: str) -> list[str]:
    package = import_module(f"windguard.sensors.{kind}s")
    found = (module.name for module in iter_modules(package.__path__))
    return sorted(name for name in found if not name.startswith("_"))


def load(kind: str, name: str) -> ModuleType:
    """`kind` is "format" or "transport"."""
    known = names(kind)
    if name not in known:
        raise ValueError(f"unknown {kind} {name!r}; {suggest(name, known)}")
    return import_module(f"windguard.sensors.{kind}s.{name}")
