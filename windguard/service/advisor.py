"""A part that looks further than the sensors do, such as the forecast."""

from collections.abc import Sequence
from typing import Any, Protocol

from windguard.monitor.events import Event
from windguard.monitor.monitor import Monitor
from windguard.monitor.views import Fault
from windguard.site import Site


class Part(Protocol):
    """Something with threads of its own."""

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def alive(self) -> bool: ...

    def faults(self) -> list[Fault]: ...


class Advisor:
    """`start` and `stop` may wait; the rest is called under the service's lock and must not."""

    def start(self) -> None:
        pass

    def stop(self) -> None:
        pass

    def alive(self) -> bool:
        return True

    def faults(self) -> list[Fault]:
        return []

    def tick(self, site: Site, monitor: Monitor, now: float) -> Sequence[Event]:
        """Once a second. After a changed site file, both site and monitor are new objects."""
        return ()

    def add_to(self, status: dict[str, Any], site: Site) -> None:
        """Adds to the answer of the status route."""
