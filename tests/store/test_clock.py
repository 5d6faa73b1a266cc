import csv
import shutil
import subprocess
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.support.logbook import at, log_event, log_wind
from tests.support.service import site_text
from windguard.cli.report import command
from windguard.monitor.events import Entry, Event
from windguard.store import chain, clock, queries
from windguard.store.database import Database
from windguard.store.recorder import Recorder

UNSET = {"clock_unset": True}


def test_times_are_marked_until_the_clock_is_set_and_after_a_step_by_hand(tmp_path, monkeypatch):
    pi = SimpleNamespace(ahead=0, synchronised=False, monotonic=time.monotonic)
    pi.time = lambda: time.time() + pi.ahead
    monkeypatch.setattr(clock, "time", pi)
    monkeypatch.setattr(clock, "synchronised", lambda: pi.synchronised)
    with closing(Database(tmp_path)) as database:
        recorder = Recorder(database)
        story = {"boot": (0, False), "ntp": (7200, True), "offline": (7200, False)}
        for name, (pi.ahead, pi.synchronised) in (story | {"by_hand": (7140, False)}).items():
            recorder.log([Entry(name, at(1), Event(name))])
        recorder.start()
        recorder.stop()
        logged = [stored.event for stored in reversed(queries.events(database, None, 9))]
        assert chain.verify(database).broken is None
    assert [(event.type, event.details) for event in logged] == [
        ("boot", UNSET),
        ("clock_stepped", {"seconds": pytest.approx(7200, abs=1)}),
        ("clock_set", {}),
        ("ntp", {}),
        ("offline", {}),
        ("clock_stepped", {"seconds": pytest.approx(-60, abs=1), **UNSET}),
        ("by_hand", UNSET),
    ]


@pytest.fixture
def report(tmp_path):
    with closing(Database(tmp_path / "data")) as database:
        log_event(database, 6000, "started", details=UNSET)
        log_event(database, 6010, "site_changed", details=UNSET)
        log_event(database, 6180, "clock_stepped", details={"seconds": 90})
        log_event(database, 6200, "log_replaced", details={"kept": "damaged-x", "users": 1})
        log_event(database, 6240, "stopped")
        log_wind(database, [(second, 5, 4) for second in (*range(6000, 6090), *range(6180, 6240))])
    site = tmp_path / "site.toml"
    site.write_text(site_text("udp://127.0.0.1:9", top='timezone = "UTC"'))
    return lambda name: command(site, tmp_path / name, tmp_path / "data") or tmp_path / name


def test_the_csv_marks_events_and_wind(report):
    rows = list(csv.DictReader(report("log.csv").read_text("utf-8-sig").splitlines()))
    marked = [row["type"] for row in rows if row["clock_unset"] == "yes"]
    assert marked == ["started", "wind", "site_changed", "wind", "gap"]
    assert "The clock jumped by +1 min 30 s" in [row["text"] for row in rows]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
def test_the_pdf_stars_marked_times(report):
    text = subprocess.check_output(["pdftotext", "-raw", report("log.pdf"), "-"], text=True)
    for expected in ("* The computer's clock", "01:40:10*", "01:43:00 ", "damaged-x"):
        assert expected in text
    assert "clock_unset" not in text
