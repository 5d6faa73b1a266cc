"""The running service.

Each sensor, each alert channel, the log and the state file have a thread of their own. They meet
in the monitor under one lock, and nothing that can block is done while that lock is held.
"""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from windguard.alerts.dispatcher import Dispatcher
from windguard.alerts.host import Hooks
from windguard.alerts.tickets import TicketView
from windguard.alerts.wording import one_line
from windguard.language import phrase
from windguard.monitor.commands import Acknowledge, Command, NotFoundError, RefusedError
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Reading, Report
from windguard.monitor.specs import HAND_HELD, SiteSpec
from windguard.monitor.views import Fault, StructureView
from windguard.service import recovery
from windguard.service.advisor import Advisor, Part
from windguard.service.changes import Changes, covered_by_alarms, worded, worth_telling
from windguard.service.feeds import Feeds
from windguard.service.forecasting import Forecasting
from windguard.service.look import Look
from windguard.service.outlook import Outlook
from windguard.service.power import PowerWatch
from windguard.service.publishing import Publishing
from windguard.service.reloading import SiteWatch
from windguard.service.status import status_of
from windguard.site import Site
from windguard.store import StoreError
from windguard.store.accounts import Accounts
from windguard.store.database import Database
from windguard.store.lock import lock_folder
from windguard.store.recorder import Recorder
from windguard.store.state_file import StateFile

TICK_SECONDS = 1.0
STALLED_SECONDS = 4.0
STATUS_REUSE_SECONDS = 0.1
SAVE_SECONDS = 30.0
CONFIRM_SECONDS = 2.0
HAND_OVER_SECONDS = 0.25
LONGEST_NAME = 64
_ALERTS_DEPEND_ON = ("alerts", "name", "voice", "url")

logger = logging.getLogger(__name__)


class StalledError(Exception):
    """The monitor has stopped, so nothing that it last said can be trusted."""


class Service:
    def __init__(self, site: Site, data: Path, simulated: bool = False) -> None:
        self.site = site
        self.database = Database(data)
        self.accounts = Accounts(self.database)
        self._data, self._simulated = data, simulated
        self._lock = threading.Lock()
        self._recorder = Recorder(self.database)
        self._state = StateFile(data, after_save=self._recorder.wake)
        self.forecasting = Forecasting(data)
        self._advisors: tuple[Advisor, ...] = (
            PowerWatch(),
            self.forecasting,
            Outlook(),
            Publishing(self.database, self._live_status),
        )
        self._alerts = self._dispatcher_for(site)
        self._site_file = SiteWatch(
            lambda: self.site, data, lambda new: self.apply(new, None, None)
        )
        self._spec = site.spec()
        self._monitor = Monitor(self._spec, time.monotonic())
        self._feeds = Feeds(self._deliver)
        self._lasting_faults: list[Fault] = []
        self._changes = Changes()
        self._ticked_at = self._saved_at = time.monotonic()
        self._status: tuple[float, dict[str, Any]] = (-math.inf, {})
        self._look: Look | None = None
        self._steps = 0
        self._advisor_failed = False
        self._stopping = threading.Event()
        self._ticker = threading.Thread(target=self._keep_ticking, name="monitor", daemon=True)

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(lock_folder(self._data))
            stack.callback(self.database.close)
            self._lasting_faults = recovery.recover(
                self._state, self.database, self._monitor, self._alerts, self._recorder
            )
            first: tuple[Part, ...] = self._state, self._recorder, *self._advisors
            for part in first:
                part.start()
                stack.callback(part.stop)
            stack.callback(self._report, Event("stopped"))
            self._ticked_at = time.monotonic()
            with self._lock:
                started = Event("started", details={"simulated": self._simulated})
                self._pass_on(started, *self._limit_events())
                self._alerts.publish([], self._views())
            self._alerts.start()
            stack.callback(self._stop_watching)
            self._feeds.run(self.site.sources)
            self._site_file.start()
            stack.callback(self._site_file.stop)
            self._ticker.start()
            threading.Thread(target=self._load_accounts, name="accounts", daemon=True).start()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def ticking(self) -> bool:
        return time.monotonic() - self._ticked_at <= STALLED_SECONDS

    @property
    def whole(self) -> bool:
        return not self._advisor_failed and all(part.alive() for part in self._parts)

    @property
    def _parts(self) -> tuple[Part, ...]:
        return self._recorder, self._state, self._alerts, self._site_file, *self._advisors

    def status(self) -> dict[str, Any]:
        if not self.ticking:
            raise StalledError
        # Under the lock, so that a step that has begun is waited for and not answered past.
        with self._lock:
            now, steps, site = time.monotonic(), self._steps, self.site
            made_at, status = self._status
            if now - made_at < STATUS_REUSE_SECONDS:
                return status
            look = self._look
            if look is None or now - look.at >= STATUS_REUSE_SECONDS:
                look = Look(self._monitor, now)
            structures = look.structures()
            faults, lightning = self._faults(now), self._monitor.lightning(now)
        status = status_of(site, datetime.now(UTC), look.sensors, structures, faults, lightning)
        status["simulated"] = self._simulated
        # A level that has been shown must outlive a kill. A failing disk is not waited for.
        if not self._state.faults():
            self._state.hand_over(self._saved_at + HAND_OVER_SECONDS - time.monotonic())
        with self._lock:
            for advisor in self._advisors:
                advisor.add_to(status, site)
            if steps == self._steps:
                self._status = look.at, status
        return status

    def command(self, command: Command, actor: str) -> None:
        """Returns once the deed is stored; a failing disk is a fault, and does not undo it."""
        with self._lock:
            try:
                self._monitor.command(command, actor, time.monotonic())
            finally:
                self._pass_on()
        self._confirm()

    def apply(self, site: Site, actor: str | None, commit: Callable[[], None] | None) -> None:
        """Puts a changed site in force. `commit` writes its file, once nothing speaks against."""
        with self._site_file.busy:
            spec = site.spec()
            with self._lock:
                self._refuse_dropped_evacuations(site)
            if commit:
                commit()
                self._site_file.written()
            with self._lock:
                old_alerts = self._alerts
                self._switch(site, spec)
                self._pass_on(Event("site_changed", actor=actor))
            if self._alerts is not old_alerts:
                # A modem or a pin has room for one channel only.
                old_alerts.stop()
                self._alerts.start()
            self._feeds.run(site.sources)
        self._confirm()

    def _refuse_dropped_evacuations(self, site: Site) -> None:
        dropped = {each.id for each in self.site.structures} - {each.id for each in site.structures}
        for view in self._views(dropped).values():
            if view.level is Level.EVACUATE and not view.drill:
                raise RefusedError(phrase("reload.evacuated", name=view.name))

    def _switch(self, site: Site, spec: SiteSpec) -> None:
        now, old = time.monotonic(), self.site
        same = {new.id for new in site.sensors if any(map(new.reads_like, old.sensors))}
        monitor = Monitor(spec, now)
        monitor.carry_on_from(self._monitor, {*same, HAND_HELD.id}, now)
        if any(getattr(site, key) != getattr(old, key) for key in _ALERTS_DEPEND_ON):
            saved, self._alerts = self._alerts.snapshot(), self._dispatcher_for(site)
            self._alerts.restore(saved)
        self.site, self._spec, self._monitor = site, spec, monitor
        self._alerts.publish([], self._views())

    def _dispatcher_for(self, site: Site) -> Dispatcher:
        hooks = Hooks(self._report, self._changed, self._live_status, self.acknowledge_ticket)
        return Dispatcher(site.alerts, site.name, site.voice, hooks, site.url)

    def _limit_events(self) -> list[Event]:
        return self._changes.in_limits(self._monitor.limits())

    def ticket(self, ticket: str) -> TicketView | None:
        """What an acknowledge link stands for; None if it is unknown or has expired."""
        return self._alerts.tickets.view(ticket)

    def acknowledge_ticket(self, ticket: str, who: str | None = None) -> None:
        """Acknowledges those alarms of one message that are still open, or raises CommandError."""
        tickets = self._alerts.tickets
        with self._lock:
            if (found := tickets.find(ticket)) is None:
                raise NotFoundError(phrase("alert.ticket_unknown"))
            name = one_line(who or "").strip()[:LONGEST_NAME]
            key = "alert.actor" if name else "alert.link_actor"
            actor = self.site.voice.say(phrase(key, who=name, channel=found.channel))
            now = time.monotonic()
            self._monitor.tick(now)
            self._pass_on()
            if not (alarms := tickets.open_alarms(found)):
                raise RefusedError(phrase("alert.ticket_closed"))
            try:
                for structure, alarm in alarms.items():
                    self._monitor.command(Acknowledge(structure, alarm), actor, now)
            finally:
                self._pass_on()
        self._confirm()

    def test_alerts(self, actor: str) -> str:
        """Returns the id that each channel's `alert_sent` or `alert_failed` event will name."""
        if not self.site.alerts:
            raise RefusedError(phrase("alert.no_channels"))
        with self._lock:
            alert = self._alerts.test()
            self._pass_on(Event("alert_test", actor=actor, details={"alert": alert}))
        return alert

    def _live_status(self) -> dict[str, Any] | None:
        try:
            return self.status()
        except StalledError:
            return None

    def _confirm(self) -> None:
        self._state.flush(CONFIRM_SECONDS)
        if not self._recorder.faults():
            self._recorder.flush(CONFIRM_SECONDS)

    def _deliver(self, sensor: str, reports: Sequence[Report], arrived: float) -> None:
        with self._lock:
            if all(sensor != known.id for known in self.site.sources):
                return
            unix_time = time.time() - (time.monotonic() - arrived)
            for report in reports:
                if not isinstance(report, Reading):
                    self._monitor.note(sensor, report, arrived)
                elif measurement := self._monitor.observe(sensor, report, arrived):
                    self._recorder.wind(sensor, unix_time - report.age, measurement)
            self._pass_on()

    def _report(self, event: Event) -> None:
        with self._lock:
            self._pass_on(event)

    def _changed(self) -> None:
        with self._lock:
            self._save()

    def _pass_on(self, *own_events: Event) -> None:
        """Hands what has happened to alerts, log and state file. Needs the lock."""
        self._look = None
        events = [*own_events, *self._monitor.drain()]
        if not events:
            return
        now = datetime.now(UTC)
        entries = [Entry(uuid.uuid4().hex, now, worded(event, self.site.voice)) for event in events]
        self._steps += 1
        self._status = -math.inf, {}
        self._recorder.log(entries)
        try:
            if named := {event.structure for event in events if event.structure}:
                self._look = Look(self._monitor, time.monotonic())
                self._alerts.publish(entries, self._look.structures(named))
            self._alerts.advise(entries)
        finally:
            self._save()

    def _views(self, only: Iterable[str] | None = None) -> dict[str, StructureView]:
        return Look(self._monitor, time.monotonic()).structures(only)

    def _save(self) -> None:
        self._saved_at = time.monotonic()
        self._state.save(recovery.snapshot(self._monitor, self._alerts, self._recorder))

    def _keep_ticking(self) -> None:
        while not self._stopping.wait(TICK_SECONDS):
            try:
                self._tick()
                self._feeds.revive()
            except Exception:
                # If it goes on failing, the status route says that the monitor has stalled.
                logger.exception("The monitor could not tick")

    def _tick(self) -> None:
        with self._lock:
            now = time.monotonic()
            self._monitor.tick(now)
            for advisor in self._advisors:
                self._consult(advisor, now)
            faults = self._faults(now)
            self._pass_on(*self._changes.in_faults(faults), *self._limit_events())
            covered = covered_by_alarms(faults, self._spec, self._views)
            told = self._alerts.remind(self._views)
            told |= self._alerts.review_faults(filter(worth_telling, faults), covered)
            if told or (now - self._saved_at > SAVE_SECONDS and not self._monitor.at_rest):
                self._save()
            self._ticked_at = now

    def _consult(self, advisor: Advisor, now: float) -> None:
        self._pass_on()
        try:
            self._pass_on(*advisor.tick(self.site, self._monitor, now))
        except Exception:
            # The wind on site is still watched, and that must not stop.
            if not self._advisor_failed:
                logger.exception("%s failed", type(advisor).__name__)
            self._advisor_failed = True

    def _faults(self, now: float) -> list[Fault]:
        faults = [*self._monitor.faults(now), *self._feeds.faults(), *self._lasting_faults]
        faults += [fault for part in self._parts for fault in part.faults()]
        if not self.whole:
            faults.append(Fault("service", phrase("service.part_dead")))
        return faults

    def _stop_watching(self) -> None:
        self._stopping.set()
        if self._ticker.is_alive():
            self._ticker.join()
        self._feeds.run(())
        self._alerts.stop()

    def _load_accounts(self) -> None:
        # The log's own fault tells of a broken database.
        with suppress(StoreError):
            self.accounts.load()
