import csv
import io
import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.service import site_text
from windguard.cli.report import command
from windguard.errors import UserError
from windguard.language import LANGUAGES
from windguard.monitor.events import Entry, Event, Measurement
from windguard.monitor.levels import Level
from windguard.reports import record_pdf
from windguard.store import chain, rows
from windguard.store.database import Database

START = datetime(2025, 7, 4, 18, 0, tzinfo=UTC)
NOTE = '=HYPERLINK("x");@SUM(1)\n+2 <b>Zoë</b>'
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")


def rise(alarm, level, **more):
    details = {"previous": "normal", "alarm": alarm, "rise": True, "gust": 24.0, **more}
    return Event("level", "main", level, "mast", details=details)


SENT = {"channel": "siren", "kind": "rise", "alarms": {"main": 2}, "text": "Get out"}
EVENTS = {
    0: Event("started", details={"simulated": False}),
    1: Event("limits", "main", details={"limits": {"mast": [22.7, None]}}),
    50: rise(1, Level.WATCH),
    60: rise(2, Level.EVACUATE),
    62: Event("alert_sent", "main", details=SENT),
    135: Event("acknowledged", "main", actor="-Søren", details={"alarm": 2}),
    140: Event("note", actor="Ann", details={"text": NOTE}),
    150: Event("from_the_future", details={"answer": 42}),
    500: Event("user_added", actor="command line", details={"name": "Bo", "role": "viewer"}),
    600: Event("started", details={"simulated": True}),
    610: rise(3, Level.EVACUATE, drill=True),
    700: Event("stopped"),
}
HEARD = [*range(201), *range(260, 401), *range(600, 700)]


@pytest.fixture
def log(tmp_path):
    entries = [Entry(str(at), START + timedelta(seconds=at), e) for at, e in EVENTS.items()]
    speeds = {at: Measurement(5, 24 if at == 61 else 5, 4, 240) for at in HEARD}
    wind = [rows.Second("mast", int(START.timestamp()) + at, w) for at, w in speeds.items()]
    with closing(Database(tmp_path / "data")) as database:
        with database.writing() as connection:
            rows.append_events(connection, [rows.event_row(entry) for entry in entries])
            rows.append_wind(connection, wind)
        yield database


@pytest.fixture
def report(tmp_path, log):
    def make(name, language="en", data=log.path.parent, **period):
        site, output = tmp_path / "site.toml", tmp_path / name
        top = f'timezone = "Europe/Amsterdam"\nlanguage = "{language}"'
        site.write_text(site_text("udp://127.0.0.1:9", top=top))
        command(site, output, data, **period)
        if name.endswith(".csv"):
            return list(csv.DictReader(io.StringIO(output.read_text("utf-8-sig"))))
        text = subprocess.check_output(["pdftotext", "-raw", output, "-"], text=True)
        return " ".join(text.split())

    return make


@needs_poppler
def test_the_pdf_tells_the_whole_story(report, log):
    text = report("out.pdf")
    for expected in (
        "2025-07-04 20:01:00 CEST main Evacuate after 2 s (siren) after 1 min 15 s (-Søren)",
        "2. Acknowledged: 1. Overtaken by a newer alarm: 1. Not acknowledged: 0.",
        "Highest gust 24.0 m/s, around 2025-07-04 20:01",
        "Evacuations, without drills 1 (main)",
        "Nothing recorded for 3 min 20 s; sensors silent for a further 1 min 0 s",
        "Gust 22.7 m/s",
        "[DRILL] [SIMULATED] Evacuate, was Normal",
        "<b>Zoë</b>",
        'from_the_future · {"answer": 42}',
        chain.verify(log).head,
    ):
        assert expected in text


@needs_poppler
@pytest.mark.parametrize("language", [each for each in LANGUAGES if each != "en"])
def test_the_pdf_speaks_the_sites_language(report, language):
    text = report("out.pdf", language)
    assert "(-Søren)" in text
    assert "Summary" not in text


def test_a_kill_counts_from_the_last_reading_and_apart_from_silence(report):
    gaps = [(r["local_time"][11:], r["details"]) for r in report("a.csv") if r["type"] == "gap"]
    assert gaps == [
        ("20:03:20", '{"cause": "silent", "seconds": 60}'),
        ("20:06:40", '{"cause": "killed", "seconds": 200}'),
    ]


def test_time_asked_about_outside_the_runs_is_a_gap(report):
    table = report("a.csv", start="2025-07-04 19:00", end="2025-07-04T18:21:40Z")
    gaps = [row["details"] for row in table if row["type"] == "gap"]
    assert gaps[0] == '{"cause": "stopped", "seconds": 3600}'
    assert gaps[-1] == '{"cause": "stopped", "seconds": 600}'


def test_the_csv_has_every_event_and_each_minutes_peak(report):
    table = report("a.csv", end="2025-07-04")
    assert [row["type"] for row in table if row["id"]] == [e.type for e in EVENTS.values()]
    wind = [(row["gust_ms"], row["simulated"]) for row in table if row["type"] == "wind"]
    assert wind == [("5.00", ""), ("24.00", ""), *[("5.00", "")] * 5, *[("5.00", "yes")] * 2]


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_is_a_formula(report, tmp_path, separator):
    assert "'-Søren" in [row["actor"] for row in report("a.csv")]
    raw = (tmp_path / "a.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf")
    cells = [c for row in csv.reader(io.StringIO(raw.decode()), delimiter=separator) for c in row]
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("a.txt", {}, "must end in"),
        ("a.csv", {"start": "4/7/25"}, "write it as"),
        ("a.csv", {"start": "2025-07-05", "end": "2025-07-03"}, "must end after"),
        ("a.csv", {"end": "2025-07-03"}, "nothing in that period"),
        ("a.pdf", {}, "more than 3 events"),
    ],
)
def test_refusals_leave_no_file(report, tmp_path, monkeypatch, name, options, said):
    monkeypatch.setattr(record_pdf, "MOST_EVENTS", 3)
    with pytest.raises(UserError, match=said):
        report(name, **options)
    assert not (tmp_path / name).exists()


def test_a_missing_data_folder_is_no_empty_report(report, tmp_path):
    with pytest.raises(UserError, match="no WindGuard data"):
        report("a.csv", data=tmp_path / "typo")
    assert not (tmp_path / "typo").exists()


@needs_poppler
def test_a_broken_chain_is_stated(report, log):
    with closing(sqlite3.connect(log.path, isolation_level=None)) as connection:
        connection.execute("DROP TRIGGER events_no_update")
        connection.execute("UPDATE events SET actor = 'Bo' WHERE id = 6")
        assert "DOES NOT VERIFY: event 6 was altered" in report("a.pdf")
        connection.execute("UPDATE events SET details = 'junk' WHERE id = 4")
    with pytest.raises(UserError, match="changed at event 4"):
        report("a.pdf")
