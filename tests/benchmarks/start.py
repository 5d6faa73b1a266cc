"""From starting the process to its first answer."""

from statistics import median

from tests.benchmarks.figures import Row
from tests.benchmarks.peer import SignalK
from tests.benchmarks.servers import WindGuard

ROUNDS = 3


def start_seconds(server):
    with server:
        return server.start_seconds


def measure(folder):
    first, again = [], []
    for n in range(ROUNDS):
        pair = WindGuard(folder / f"ours-{n}"), SignalK(folder / f"peer-{n}")
        for rounds in (first, again):
            rounds.append([start_seconds(server) for server in pair])
    for when, rounds in (("on an empty folder", first), ("after a stop", again)):
        ours, peers = map(median, zip(*rounds, strict=True))
        yield Row(f"Start to first answer, {when}; against Signal K", ours, peers, "s", 0.5)
