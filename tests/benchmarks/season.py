"""The real service on a clock that jumps. Prints its memory after the first day and the last."""

import json
import os
import random
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from tests.benchmarks.servers import resident_bytes, site_text, webhook_text
from tests.support.webhook import WebhookReceiver
from windguard.monitor.commands import Acknowledge, AllClear
from windguard.monitor.readings import Reading
from windguard.service import Service
from windguard.site import load_site

DAYS = 30
STORM_MINUTE, STORM_MINUTES, SILENT_MINUTES = 600, 5, range(900, 910)


class CountingReceiver(WebhookReceiver):
    def __init__(self):
        self.levels = Counter()
        super().__init__()

    def _answer(self, body):
        self.raw.clear()
        self.levels[body["level"]] += 1
        return 200


class Season:
    def __init__(self):
        self._skipped = 0.0
        self._random = random.Random(1)
        monotonic, wall = time.monotonic, time.time
        time.monotonic = lambda: monotonic() + self._skipped
        time.time = lambda: wall() + self._skipped

    def _blow(self, service, seconds, speed):
        self._skipped += seconds
        reading = Reading(speed * self._random.uniform(0.8, 1.2), direction=240.0)
        service._deliver("mast", [reading], time.monotonic())

    def _storm(self, service):
        for second in range(60 * STORM_MINUTES):
            for _ in range(4):
                self._blow(service, 0.25, 5 + second / 10)
            service._tick()
            status = service.status()
        assert status["level"] == "evacuate"
        service.command(Acknowledge("tent-0", status["structures"][0]["alarm"]), "duty")

    def day(self, service):
        for minute in range(24 * 60 - STORM_MINUTES):
            if minute == STORM_MINUTE:
                self._storm(service)
            if minute in SILENT_MINUTES:
                self._skipped += 60
            else:
                self._blow(service, 60, 5.0)
            service._tick()
            status = service.status()
            if minute == STORM_MINUTE + 90:
                service.command(AllClear("tent-0"), "duty")
        assert status["level"] == "normal"
        return resident_bytes(os.getpid())


def main(folder):
    folder.mkdir()
    with closing(CountingReceiver()) as receiver:
        text = site_text(1, sensor="stale_seconds = 180", more=webhook_text(receiver.url))
        (folder / "site.toml").write_text(text)
        season = Season()
        with Service(load_site(folder / "site.toml"), folder / "data") as service:
            memory = [season.day(service) for _ in range(DAYS)]
            assert service.whole
        assert receiver.levels["evacuate"], "no alert arrived"
    print(json.dumps([memory[0], memory[-1]]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
