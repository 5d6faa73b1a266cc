"""Picks up after a restart where the last run ended."""

import logging
import time
from contextlib import suppress
from typing import Any

from windguard.alerts.dispatcher import Dispatcher
from windguard.language import phrase
from windguard.monitor.levels import Level
from windguard.monitor.monitor import Monitor
from windguard.monitor.views import Fault
from windguard.store import StoreError, queries
from windguard.store.database import Database
from windguard.store.recorder import Recorder
from windguard.store.state_file import StateFile

_EVENTS_SEARCHED = 5000

logger = logging.getLogger(__name__)


def snapshot(monitor: Monitor, alerts: Dispatcher, recorder: Recorder) -> dict[str, Any]:
    return {
        "time": time.time(),
        "monitor": monitor.snapshot(time.monotonic()),
        "alerts": alerts.snapshot(),
        "unlogged": recorder.pending(),
    }


def recover(
    state: StateFile, database: Database, monitor: Monitor, alerts: Dispatcher, recorder: Recorder
) -> list[Fault]:
    faults = []
    try:
        saved = state.load()
    except StoreError as error:
        logger.error("%s", error)
        saved = None
        faults.append(Fault("storage:memory", phrase("service.forgot")))
    if saved:
        monitor.restore(saved["monitor"], time.time() - saved["time"], time.monotonic())
        alerts.restore(saved["alerts"])
        recorder.restore(saved["unlogged"])
    else:
        with suppress(StoreError, ValueError, OSError):
            # Reading would turn an emptied file into a sound database with nobody in it.
            if database.path.stat().st_size:
                _recover_from_log(database, monitor)
    # Now, before anyone asks for the accounts. If it fails, the recorder tries again and tells.
    with suppress(StoreError):
        recorder.replace_if_damaged()
    return faults


def _recover_from_log(database: Database, monitor: Monitor) -> None:
    """Without the state file, the log still knows which evacuations were never ended."""
    levels: dict[str, Level] = {}
    last_alarm = 0
    for stored in queries.events(database, None, _EVENTS_SEARCHED):
        event = stored.event
        last_alarm = max(last_alarm, event.details.get("alarm") or 0)
        if (
            event.type == "level"
            and event.structure
            and event.level
            and not event.details.get("drill")
        ):
            levels.setdefault(event.structure, event.level)
    evacuated = [each for each, level in levels.items() if level is Level.EVACUATE]
    monitor.relatch(evacuated, last_alarm, time.monotonic())
