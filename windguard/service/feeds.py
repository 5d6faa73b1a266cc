"""The running sensors."""

import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from windguard.language import phrase
from windguard.monitor.readings import Report
from windguard.monitor.views import Fault
from windguard.sensors.config import SensorConfig
from windguard.sensors.feed import Feed

logger = logging.getLogger(__name__)


class Feeds:
    def __init__(self, deliver: Callable[[str, Sequence[Report], float], None]) -> None:
        self._deliver = deliver
        self._changing = threading.Lock()
        # Replaced whole, never changed in place, so that `faults` needs no lock.
        self._running: dict[str, tuple[SensorConfig, Feed]] = {}

    def run(self, sensors: Iterable[SensorConfig]) -> None:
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
                feed = Feed(wanted[each], partial(self._deliver, each))
                feed.start()
                running[each] = wanted[each], feed
            self._running = running

    def revive(self) -> None:
        running = self._running
        dead = [each for each, (_, feed) in running.items() if not feed.alive()]
        if dead and not self._changing.locked():
            logger.error("The readers of %s ended; starting them again", dead)
            self.run(config for config, _ in running.values())

    def faults(self) -> list[Fault]:
        return [
            Fault(f"hint:{each}:{hint.key}", phrase("sensor.fault", sensor=each, problem=hint))
            for each, (_, feed) in self._running.items()
            for hint in feed.notices()
        ]
