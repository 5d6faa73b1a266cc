"""`windguard replay` on a day at 4 Hz, and how its time grows."""

import json
import math
import random
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

from tests.benchmarks.figures import Row
from tests.benchmarks.servers import site_text
from tests.support.basics import WINDGUARD

DAY = 4 * 86_400
STORM_EVERY = DAY // 10
BARE_LOOP = """
import csv, sys
from datetime import datetime
with open(sys.argv[1], newline="") as file:
    rows = csv.reader(file)
    next(rows)
    for time, speed, direction in rows:
        datetime.fromisoformat(time), float(speed), float(direction)
"""


def write_wind(path, readings):
    """Each tenth of a day has a storm that evacuates, and the calm for an all-clear."""
    chance, midnight = random.Random(1), datetime(2026, 7, 4, tzinfo=UTC)
    with path.open("w") as file:
        file.write("time,speed_ms,direction_deg\n")
        for n in range(readings):
            mean = 5 + 17 * math.sin(math.pi * n / STORM_EVERY) ** 8
            stamp = (midnight + timedelta(seconds=n / 4)).isoformat(timespec="milliseconds")
            speed, direction = mean * chance.uniform(0.7, 1.3), chance.randint(220, 260)
            file.write(f"{stamp.removesuffix('+00:00')}Z,{speed:.2f},{direction}\n")
    return path


def timed(*command, rounds=1):
    """The quickest run's seconds, and what was printed."""
    seconds = []
    for _ in range(rounds):
        began = time.perf_counter()
        run = subprocess.run(command, check=False, capture_output=True, text=True)
        seconds.append(time.perf_counter() - began)
        assert run.returncode == 0, run.stderr
    return min(seconds), run.stdout


def measure(folder):
    files = {n: write_wind(folder / f"{n}.csv", n) for n in (DAY, DAY // 10)}

    def replay(readings, structures, rounds=1):
        site = folder / "site.toml"
        site.write_text(site_text(structures))
        seconds, output = timed(
            *WINDGUARD, "replay", site, files[readings], "--json", rounds=rounds
        )
        *changes, last = map(json.loads, output.splitlines())
        assert last["summary"]["readings"] == readings
        assert any(change["level"] == "evacuate" for change in changes)
        return seconds

    bare, _ = timed(sys.executable, "-c", BARE_LOOP, files[DAY], rounds=3)
    day, tenth, hundred = replay(DAY, 10, rounds=2), replay(DAY // 10, 10), replay(DAY, 100)
    return [
        Row("Replay of a day at 4 Hz, 10 structures; against a bare loop", day, bare, "s", 20),
        Row("Ten times the readings: that day; against a tenth of it", day, tenth, "s", 11),
        Row("Ten times the structures: that day with 100; against 10", hundred, day, "s", 11),
    ]
