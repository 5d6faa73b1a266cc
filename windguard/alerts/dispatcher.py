"""The service's door to alerts, used under its lock. Only `stop` ever waits."""

import time
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any

from windguard.alerts.alert import Alert
from windguard.alerts.composer import Composer
from windguard.alerts.config import AlertConfig, by_id
from windguard.alerts.faults import FaultWatch
from windguard.alerts.host import ChannelHost, Hooks
from windguard.alerts.route import Route
from windguard.alerts.tickets import Tickets
from windguard.alerts.wording import Wording, one_line
from windguard.alerts.worker import Worker
from windguard.language import Voice
from windguard.monitor.events import Entry
from windguard.monitor.views import Fault, StructureView

STOP_SECONDS = 1.0

Views = Mapping[str, StructureView]


class Dispatcher:
    def __init__(
        self,
        configs: Iterable[AlertConfig],
        site_name: str,
        voice: Voice,
        hooks: Hooks,
        url: str | None = None,
    ) -> None:
        page_url = url and url.rstrip("/") + "/"
        self.tickets = Tickets(page_url)
        self._wording = Wording(site_name, voice, page_url)
        self._composer = Composer(self._wording)
        self._faults = FaultWatch()
        self._routes: dict[str, Route] = {}
        self._workers: dict[str, Worker] = {}
        for name, config in by_id(configs).items():
            host = ChannelHost(name, one_line(site_name), voice, self.tickets, hooks)
            self._routes[name] = Route(config)
            self._workers[name] = Worker(config, host, hooks, partial(self.tickets.stamp, name))
        self._sends_messages = not all(w.settings.FOLLOWS_STATE for w in self._workers.values())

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
        threads = (worker.thread for worker in self._workers.values())
        return all(thread.ident is None or thread.is_alive() for thread in threads)

    def publish(self, entries: Sequence[Entry], views: Views) -> None:
        """Takes the events of one step of the monitor, and the structures as they are after it.

        With no events, the views are those of the whole site.
        """
        now = time.monotonic()
        self.tickets.follow(views)
        if not entries:
            self.tickets.keep_to(views)
        alerts = []
        if self._sends_messages:
            alerts = self._composer.compose(entries, views)
        else:
            self._composer.follow(entries, views)
        for name, route in self._routes.items():
            if chosen := [share for alert in alerts if (share := route.select(alert, now))]:
                self._workers[name].add(chosen)
            route.follow(views, now)
            self._workers[name].nudge()

    def advise(self, entries: Sequence[Entry]) -> None:
        """Takes every event, and tells of those that change no level, such as lightning."""
        for alert in filter(None, map(self._wording.advisory, entries)):
            for worker in self._workers.values():
                settings = worker.settings
                if not settings.FOLLOWS_STATE and (share := _covered(alert, settings)):
                    worker.add([share])

    def remind(self, look: Callable[[], Views]) -> bool:
        """Sends the repeats and escalations that are due, and says whether there were any."""
        now = time.monotonic()
        due = {name: route for name, route in self._routes.items() if route.is_due(now)}
        views = look() if due else {}
        for name, route in due.items():
            reminders = self._composer.reminders(route.due(views, now), datetime.now(UTC))
            self._workers[name].add([route.remind(alert, now) for alert in reminders])
        return bool(due)

    def review_faults(self, faults: Iterable[Fault], covered: Container[str]) -> bool:
        """Takes the present faults, and those that an alarm tells of. Says whether any is news."""
        texts = {fault.id: self._wording.say(fault.text) for fault in faults}
        changes = list(self._faults.review(texts, covered, time.monotonic()))
        for fault, text, ended in changes:
            alert = self._wording.fault(fault, text, datetime.now(UTC), ended=ended)
            for name, worker in self._workers.items():
                own = fault.split(":")[:2] == ["alert", name]
                if worker.settings.wants_faults() and not (own or worker.settings.FOLLOWS_STATE):
                    worker.add([alert])
        return bool(changes)

    def test(self) -> str:
        alert = self._wording.test(datetime.now(UTC))
        for worker in self._workers.values():
            worker.test(alert)
        return alert.id

    def faults(self) -> list[Fault]:
        return [fault for worker in self._workers.values() for fault in worker.faults()]

    def snapshot(self) -> dict[str, Any]:
        now, workers = time.monotonic(), self._workers.items()
        return {
            "time": time.time(),
            "causes": dict(self._composer.alerted),
            "faults": self._faults.snapshot(),
            "tickets": self.tickets.snapshot(now),
            "routes": {name: route.snapshot(now) for name, route in self._routes.items()},
            "channels": {name: worker.snapshot(now) for name, worker in workers},
            "unsent": {name: [one.to_json() for one in each.unsent()] for name, each in workers},
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        now, downtime = time.monotonic(), max(0.0, time.time() - saved.get("time", 0.0))
        self._composer.alerted = dict(saved.get("causes", {}))
        self._faults.restore(saved.get("faults", {}), now)
        self.tickets.restore(saved.get("tickets", {}), downtime, now)
        unsent, routes = saved.get("unsent", {}), saved.get("routes", {})
        # Someone who replaces a dead channel expects its alerts to arrive by the new one.
        gone = next((name for name in unsent if name not in self._workers), None)
        for name, worker in self._workers.items():
            settings = worker.settings
            heir = name not in unsent and not (settings.after_minutes or settings.FOLLOWS_STATE)
            source = gone if heir else name
            alerts = map(Alert.from_json, unsent.get(source, ()))
            kept = [share for alert in alerts if (share := _covered(alert, settings))]
            worker.restore(kept, saved.get("channels", {}).get(name, {}), downtime)
            self._routes[name].restore(routes.get(source, {}), downtime, now)


def _covered(alert: Alert, settings: AlertConfig) -> Alert | None:
    return alert.about({"", *filter(settings.covers, alert.structures)})
