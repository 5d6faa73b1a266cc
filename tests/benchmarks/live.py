"""Running servers on a 4 Hz stream: how soon they alarm, and what they use meanwhile."""

import json
import math
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from statistics import median

from tests.benchmarks.figures import ROOT, Row
from tests.benchmarks.peer import SignalK
from tests.benchmarks.servers import Alarming, webhook_text
from tests.support.webhook import WebhookReceiver

STEP_SECONDS = 0.25
CALM = 1.0
# Each sentence is in the peer's zone, and lifts the gust to 70, 90 and 110 % of the limit.
CROSSINGS = {"watch": 31.0, "prepare": 13.0, "evacuate": 13.0}
STATUS_STORMS, WEBHOOK_STORMS = 15, 7
STEADY_SECONDS = 30
# An alarm that does not come counts as this long.
PATIENCE_SECONDS = 2.0


class Stream:
    """The same sentences to each server, half a step apart so that they never compete."""

    def __init__(self, *servers):
        self.servers = servers
        self._due = time.perf_counter()

    def turns(self):
        for server in self.servers:
            self._due = max(self._due + STEP_SECONDS / len(self.servers), time.perf_counter())
            time.sleep(max(0.0, self._due - time.perf_counter()))
            yield server

    def calm(self, seconds=STEP_SECONDS):
        for _ in range(round(seconds / STEP_SECONDS)):
            for server in self.turns():
                server.blow(CALM)

    def calm_during(self, work):
        with ThreadPoolExecutor(1) as pool:
            working = pool.submit(work)
            while not working.done():
                self.calm()
            working.result()


class TimedReceiver(WebhookReceiver):
    def __init__(self):
        self.arrivals = {}
        super().__init__()

    def _answer(self, body):
        if body["kind"] == "rise":
            self.arrivals.setdefault(body["level"], time.perf_counter())
        return 200


@contextmanager
def beside(module, *arguments):
    """In a process of its own, so that it never holds this one's interpreter lock."""
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def status_delays(stream, officer):
    delays = {server: [] for server in stream.servers}
    stream.calm(4)
    for _ in range(STATUS_STORMS):
        for level, speed in CROSSINGS.items():
            for server in stream.turns():
                early = server.shows(level)
                sent = server.blow(speed)
                while not server.shows(level) and time.perf_counter() - sent < PATIENCE_SECONDS:
                    pass
                if not early:
                    delays[server].append(time.perf_counter() - sent)
            stream.calm()
        stream.calm_during(officer)
    medians = [median(each) for each in delays.values()]
    assert max(medians) < PATIENCE_SECONDS, f"a server did not alarm: {medians}"
    return medians


def webhook_delays(folder):
    with (
        closing(TimedReceiver()) as receiver,
        Alarming(folder, 50, webhook_text(receiver.url)) as server,
        beside("phones", server.port, 20) as phones,
    ):
        stream = Stream(server)
        stream.calm(4)
        for _ in range(WEBHOOK_STORMS):
            receiver.arrivals.clear()
            sent = {}
            for level, speed in CROSSINGS.items():
                for _ in stream.turns():
                    sent[level] = server.blow(speed)
                stream.calm()
            stream.calm(1)
            stream.calm_during(server.give_all_clear)
            for level, at in sent.items():
                delay = receiver.arrivals.get(level, at) - at
                yield delay if delay > 0 else PATIENCE_SECONDS
        assert phones.poll() is None, "a phone got no answer"


def cpu_a_minute(stream):
    began, before = time.monotonic(), [server.cpu_seconds() for server in stream.servers]
    stream.calm(STEADY_SECONDS)
    minutes = (time.monotonic() - began) / 60
    return [(s.cpu_seconds() - b) / minutes for s, b in zip(stream.servers, before, strict=True)]


def measure(folder):
    with Alarming(folder / "ours") as ours, SignalK(folder / "peer") as peer:
        stream = Stream(ours, peer)
        our_delay, peers_delay = status_delays(stream, ours.give_all_clear)
        # CPU time and memory do not mind a neighbour, so the season passes meanwhile.
        with beside("season", folder / "season") as season:
            cpu = cpu_a_minute(stream)
            memory = ours.resident_bytes(), peer.resident_bytes()
            first_day, last_day = json.load(season.stdout)
    delays = sorted(webhook_delays(folder / "fifty"))
    p95 = delays[math.ceil(0.95 * len(delays)) - 1]
    crowded = "Crossing to webhook, 50 structures and 20 phones, p95; against Signal K's median"
    return [
        Row("Crossing to status route, median; against Signal K", our_delay, peers_delay, "ms", 1),
        Row(crowded, p95, peers_delay, "ms", 25),
        Row("Resident memory; against Signal K", *memory, "MiB", 0.6),
        Row(
            "Resident memory after 30 simulated days; against one", last_day, first_day, "MiB", 1.05
        ),
        Row("CPU at 4 Hz; against Signal K", *cpu, "s a minute", 1),
    ]
