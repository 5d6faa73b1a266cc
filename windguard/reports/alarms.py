"""Each alarm of a period: when it was raised, first delivered and acknowledged."""

from collections.abc import Iterable
from dataclasses import dataclass

from windguard.monitor.levels import Level
from windguard.store.queries import StoredEvent


@dataclass
class Alarm:
    raised: StoredEvent
    delivered: StoredEvent | None = None
    acknowledged: StoredEvent | None = None
    overtaken: bool = False

    def seconds_to(self, later: StoredEvent) -> float:
        return max(0, (later.time - self.raised.time).total_seconds())


def find_alarms(events: Iterable[StoredEvent]) -> list[Alarm]:
    alarms: list[Alarm] = []
    # Numbers begin again when the saved state is lost, so a number means its latest raising.
    numbered: dict[tuple[str | None, int | None], Alarm] = {}
    standing: dict[str | None, Alarm] = {}
    for stored in events:
        event, details = stored.event, stored.event.details
        key = event.structure, details.get("alarm")
        rose = event.type == "level" and (details.get("rise") or event.level is Level.UNRATED)
        if (rose or event.type == "blind") and key[1] is not None:
            if earlier := standing.get(event.structure):
                earlier.overtaken = True
            alarms.append(Alarm(stored))
            numbered[key] = standing[event.structure] = alarms[-1]
        elif event.type == "all_clear" or (event.type == "level" and event.level is Level.NORMAL):
            standing.pop(event.structure, None)
        elif event.type == "acknowledged" and (alarm := numbered.get(key)):
            alarm.acknowledged = alarm.acknowledged or stored
        elif event.type == "alert_sent" and details.get("kind") in ("rise", "blind"):
            for told in details.get("alarms", {}).items():
                if alarm := numbered.get(told):
                    alarm.delivered = alarm.delivered or stored
    return alarms
