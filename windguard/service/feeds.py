"""The running sensors."""

import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Lightning, Link, Report
from windguard.monitor.views import Fault
from windguard.sensors.config import SensorConfig, SourceConfig
from windguard.sensors.feed import Feed

logger = logging.getLogger(__name__)


class Feeds:
    def __init__(self, deliver: Callable[[str, Sequence[Report], float], None]) -> None:
        self._deliver = deliver
        self._changing = threading.Lock()
        # Replaced whole, never changed in place, so that `faults` needs no lock.
        self._running: dict[str, tuple[SourceConfig, Feed]] = {}
        self._detector_links: dict[str, Phrase | None] = {}

    def run(self, sensors: Iterable[SourceConfig]) -> None:
        """Reads exactly these. One that is unchanged and alive is left undisturbed."""
        wanted = {sensor.id: sensor for sensor in sensors}
        with self._changing:
            running = {}
            for each, (config, feed) in self._running.items():
                if config == wanted.get(each) and feed.alive():
                    running[each] = config, feed
                else:
                    feed.stop()
            for each in wanted.keys() - running.keys():
                self._detector_links.pop(each, None)
                windy = isinstance(wanted[each], SensorConfig)
                feed = Feed(wanted[each], partial(self._deliver if windy else self._detect, each))
                feed.start()
                running[each] = wanted[each], feed
            self._running = running

    def _detect(self, detector: str, reports: Sequence[Report], arrived: float) -> None:
        """The monitor has no gauge for a lightning detector, and hears only of its strikes."""
        for report in reports:
            if isinstance(report, Link):
                self._detector_links[detector] = report.problem
        if strikes := [report for report in reports if isinstance(report, Lightning)]:
            self._deliver(detector, strikes, arrived)

    def revive(self) -> None:
        running = self._running
        dead = [each for each, (_, feed) in running.items() if not feed.alive()]
        if dead and not self._changing.locked():
            logger.error("The readers of %s ended; starting them again", dead)
            self.run(config for config, _ in running.values())

    def faults(self) -> list[Fault]:
        faults = []
        for each, (config, feed) in self._running.items():
            problems = {f"hint:{each}:{hint.key}": hint for hint in feed.notices()}
            if lost := self._detector_links.get(each):
                problems[f"lightning:{each}"] = lost
            wording = "sensor.fault" if isinstance(config, SensorConfig) else "metar.detector"
            faults += [
                Fault(key, phrase(wording, sensor=each, problem=problem))
                for key, problem in problems.items()
            ]
        return faults
