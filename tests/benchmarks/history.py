"""What ten times the stored history costs."""

import time
from contextlib import closing
from statistics import median

from tests.benchmarks.figures import Row
from tests.benchmarks.replay import timed
from tests.benchmarks.servers import WindGuard
from tests.benchmarks.start import start_seconds
from tests.support.basics import WINDGUARD
from tests.support.logbook import log_event, log_wind
from windguard.monitor.levels import Level
from windguard.store.database import Database

HOURS = 6, 60
STARTS, QUESTIONS = 8, 300
# "No slower", with room for the noise between two runs of the same thing.
NO_SLOWER = 1.1


def with_history(folder, hours):
    server, now = WindGuard(folder), int(time.time())
    with closing(Database(server.data)) as database:
        for hour in range(now - 3600 * hours, now, 3600):
            log_wind(database, ((hour + n, 8.0 + n % 7, 7.0) for n in range(3600)))
            for n, level in enumerate((Level.WATCH, Level.NORMAL) * 2):
                log_event(database, hour + 900 * n, "level", structure="tent-0", level=level)
    return server


def status_seconds(server):
    server.blow(5.0)
    # Long enough for the answer to be made anew.
    time.sleep(0.06)
    asked = time.perf_counter()
    assert server.get(server.alarm_route)
    return time.perf_counter() - asked


def report_seconds(server):
    options = "--output", server.folder / "report.pdf", "--data", server.data
    return timed(*WINDGUARD, "report", server.site, *options)[0]


def measure(folder):
    short, long = (with_history(folder / f"{hours}-hours", hours) for hours in HOURS)
    reports = [report_seconds(server) for server in (long, short)]
    starts = [(start_seconds(long), start_seconds(short)) for _ in range(STARTS)]
    with short, long:
        answers = [(status_seconds(long), status_seconds(short)) for _ in range(QUESTIONS)]
    start, status = map(min, zip(*starts, strict=True)), map(median, zip(*answers, strict=True))
    ten = f"Ten times the history, {HOURS[1]} hours against {HOURS[0]}"
    return [
        Row(f"{ten}: the report", *reports, "s", 11),
        Row(f"{ten}: the status", *status, "ms", NO_SLOWER),
        Row(f"{ten}: start-up", *start, "s", NO_SLOWER),
    ]
