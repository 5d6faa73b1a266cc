"""The service's door to alerts. Only `stop` ever waits."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from windguard.alerts.alert import Alert
from windguard.alerts.composer import Composer
from windguard.alerts.config import AlertConfig, by_id
from windguard.alerts.worker import Worker
from windguard.language import Voice
from windguard.monitor.events import Entry, Event
from windguard.monitor.views import Fault, StructureView

STOP_SECONDS = 1.0


class Dispatcher:
    def __init__(
        self,
        configs: Iterable[AlertConfig],
        site_name: str,
        voice: Voice,
        report: Callable[[Event], None],
        changed: Callable[[], None],
    ) -> None:
        self._composer = Composer(site_name, voice)
        self._workers = {
            name: Worker(name, config, voice, report, changed)
            for name, config in by_id(configs).items()
        }

    def start(self) -> None:
        for worker in self._workers.values():
            worker.thread.start()

    def stop(self) -> None:
        """An alert that is still under way stays in the snapshot, and is sent again."""
        for worker in self._workers.values():
            worker.ask_to_stop()
        deadline = time.monotonic() + STOP_SECONDS
        for worker in self._workers.values():
            if worker.thread.is_alive():
                worker.thread.join(max(0.0, deadline - time.monotonic()))

    def alive(self) -> bool:
        return all(worker.thread.is_alive() for worker in self._workers.values())

    def publish(self, entries: Sequence[Entry], structures: Mapping[str, StructureView]) -> None:
        """Takes the events of one step of the monitor, and the structures as they are after it."""
        if alerts := self._composer.compose(entries, structures):
            for worker in self._workers.values():
                worker.add(alerts)

    def snapshot(self) -> dict[str, Any]:
        return {
            "alerted": sorted(self._composer.alerted),
            "unsent": {
                name: [alert.to_json() for alert in worker.unsent()]
                for name, worker in self._workers.items()
            },
        }

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        self._composer.alerted = set(snapshot.get("alerted", ()))
        unsent: dict[str, list[dict[str, Any]]] = snapshot.get("unsent", {})
        # Someone who replaces a dead channel expects its alerts to arrive by the new one.
        orphaned = next((unsent[name] for name in unsent if name not in self._workers), [])
        for name, worker in self._workers.items():
            worker.add([Alert.from_json(saved) for saved in unsent.get(name, orphaned)])

    def faults(self) -> list[Fault]:
        return [fault for worker in self._workers.values() if (fault := worker.fault())]
