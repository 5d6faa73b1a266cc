"""The monitor's views of one moment, each worked out once for both the alerts and the status."""

from collections.abc import Iterable

from windguard.monitor.monitor import Monitor
from windguard.monitor.views import StructureView


class Look:
    """Good only until the monitor takes another step."""

    def __init__(self, monitor: Monitor, now: float) -> None:
        self.at = now
        self.sensors = monitor.sensors(now)
        self._monitor = monitor
        self._structures: dict[str, StructureView] = {}

    def structures(self, only: Iterable[str] | None = None) -> dict[str, StructureView]:
        ids = self._monitor.structure_ids
        wanted = set(ids if only is None else only)
        if missing := wanted - self._structures.keys():
            self._structures |= self._monitor.structures(self.sensors, missing)
        return {each: self._structures[each] for each in ids if each in wanted}
