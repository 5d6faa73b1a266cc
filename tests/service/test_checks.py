import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from tests.support.service import site_text
from windguard.alerts.config import parse_alert
from windguard.service.checks import checkup, machine, observing, stored
from windguard.service.checks.channels import check_channels, works_offline
from windguard.service.checks.wind import check_limits, check_sensors
from windguard.site import load_site
from windguard.store.accounts import Accounts, Role
from windguard.store.database import Database

BOOK = 'book = "organic-concept-20x15"\n'
ANCHORS = """
[structures.anchors]
layout = "floating"
soil = "dense-sand"
rod = "3.5 x 120 cm"
installed = {{ short-side = {0}, long-side = {0}, corner = {0}, valley = {0}, belt = {0} }}
"""


@pytest.fixture
def site(tmp_path):
    def load(**parts):
        path = tmp_path / "site.toml"
        path.write_text(site_text(f"serial://{tmp_path}/unplugged", **parts))
        return load_site(path)

    return load


@pytest.fixture
def status_of(tmp_path, monkeypatch):
    monkeypatch.setattr(observing, "MOST_SECONDS", 0)
    return lambda site: observing.observe(site, tmp_path / "data", None, None).status


def said(findings, verdict):
    return " ".join(each.text for each in findings if each.verdict == verdict)


def test_a_sensor_that_is_not_heard_never_passes(site, status_of):
    findings = list(check_sensors(site(), status_of(site())))
    assert "No sensor gives wind for: main" in said(findings, "fail")
    assert not said(findings, "pass")


@pytest.mark.parametrize(
    ("more", "verdict", "words"),
    [
        ("", "warn", "Not checked: the anchors"),
        (ANCHORS.format(1), "fail", "main: "),
        (ANCHORS.format(9), "pass", "anchors in the site file meet"),
    ],
)
def test_anchors(site, status_of, more, verdict, words):
    tent = site(structure=BOOK + more)
    assert words in said(check_limits(tent, status_of(tent)), verdict)


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        ({"rated": False}, "fail", "not rated"),
        ({"level": "evacuate"}, "fail", "at evacuate"),
        ({"down": True}, "warn", "taken down"),
    ],
)
def test_a_structure_that_is_not_fit_to_open(site, status_of, change, verdict, words):
    status = status_of(site())
    status["structures"][0] |= change
    assert words in said(check_limits(site(), status), verdict)


def test_the_gates_stay_shut_while_people_shelter_from_lightning(site, status_of):
    status = status_of(site())
    assert not said(check_limits(site(), status), "fail")
    status["lightning"] = {"remaining": 900, "distance_km": None}
    assert "lightning" in said(check_limits(site(), status), "fail")


@pytest.mark.parametrize(
    ("fault", "heading", "verdict"),
    [
        ("hint:fleet", "Service", "warn"),
        ("hint:fleet:davis.low_battery", "Sensors", "warn"),
        ("storage:state", "Storage", "fail"),
        ("site-file", "Service", "fail"),
    ],
)
def test_a_fault_stands_under_its_heading(
    site, status_of, tmp_path, monkeypatch, fault, heading, verdict
):
    status = status_of(site()) | {"faults": [{"id": fault, "text": "Trouble."}]}
    monkeypatch.setattr(checkup, "observe", lambda *_: observing.Observation(True, status, []))
    found = dict(checkup.check_all(site(), tmp_path, None, None, send=False))
    assert "Trouble." in said(found[heading], verdict)


@pytest.mark.parametrize(
    ("table", "verdict", "words"),
    [
        (None, "fail", "No channel carries"),
        ('type = "gpio"\npin = 17\nlevels = ["watch"]', "fail", "No channel carries"),
        ('type = "deadman"\nurl = "http://127.0.0.1/ping"', "fail", "No channel carries"),
        ('type = "ntfy"\ntopic = "tents"', "warn", "without internet"),
        ('type = "ntfy"\ntopic_env = "WINDGUARD_UNSET"', "fail", "WINDGUARD_UNSET"),
        ('type = "ntfy"\ntopic_file = "absent"', "fail", "cannot be read"),
        ('type = "gpio"\npin = 17', "pass", "needs no internet"),
        ('type = "gpio"\npin = 17', "warn", "Not checked: delivery"),
    ],
)
def test_channels(site, table, verdict, words):
    loaded = site(more=f"[[alerts]]\n{table}" if table else "")
    assert words in said(check_channels(loaded, running=False, send=False), verdict)


def test_a_refused_test_fails_and_held_hardware_is_left_alone(site, webhook):
    webhook.status = 500
    tables = (
        f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"\n[[alerts]]\ntype = "gpio"\npin = 17'
    )
    findings = list(check_channels(site(more=tables), running=True, send=True))
    assert "webhook did not take the test" in said(findings, "fail")
    assert "Not checked: gpio" in said(findings, "warn")


@pytest.mark.parametrize(
    ("host", "local"),
    [("192.168.1.5", True), ("[::1]", True), ("desk.local", True), ("example.org", False)],
)
def test_an_address_on_site_needs_no_internet(host, local):
    assert works_offline(parse_alert({"type": "webhook", "url": f"http://{host}/"}, "")) is local


def test_clock():
    now = datetime(2026, 7, 4, tzinfo=UTC)
    assert machine.check_clock(now, now, steered=True).verdict == "pass"
    assert machine.check_clock(now, now, steered=False).verdict == "warn"
    assert machine.check_clock(now, now + timedelta(hours=1), steered=False).verdict == "fail"


@pytest.mark.parametrize(
    ("kernel", "firmware", "verdicts"),
    [
        (None, "VCHI initialization failed", ["warn"]),
        (None, "throttled=0x0", ["pass"]),
        (None, "throttled=0x50005", ["fail"]),
        (None, "throttled=0x50000", ["warn"]),
        (None, "throttled=0x80008", ["pass", "warn"]),
        ("0", "", ["pass"]),
        ("1", "throttled=0x0", ["fail"]),
    ],
)
def test_power(tmp_path, monkeypatch, kernel, firmware, verdicts):
    (tmp_path / "vcgencmd").write_text(f"#!/bin/sh\necho {firmware}\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    if kernel:
        (tmp_path / "hwmon1").mkdir()
        (tmp_path / "hwmon1/name").write_text("rpi_volt\n")
        (tmp_path / "hwmon1/in0_lcrit_alarm").write_text(kernel)
    assert [each.verdict for each in machine.check_power(tmp_path)] == verdicts


@pytest.mark.parametrize(("free", "verdict"), [(10, "fail"), (200, "warn"), (2000, "pass")])
def test_disk(tmp_path, monkeypatch, free, verdict):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free * 10**6))
    assert stored.check_disk(tmp_path / "not" / "yet").verdict == verdict


def test_database_and_officers(tmp_path):
    def officers():
        return stored.check_officers(stored.read_database(tmp_path), tmp_path).verdict

    with closing(Database(tmp_path)) as database:
        Accounts(database).add("gate", Role.VIEWER)
        assert officers() == "fail"
        Accounts(database).add("duty", Role.ADMIN)
        assert officers() == "pass"
    assert stored.read_database(tmp_path).finding.verdict == "pass"

    with closing(sqlite3.connect(database.path)) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'later'")
    assert "newer" in said([stored.read_database(tmp_path).finding], "fail")

    with database.path.open("r+b") as file:
        file.seek(4096)
        file.write(b"\xff" * 8192)
    assert "damaged" in said([stored.read_database(tmp_path).finding], "fail")
    assert officers() == "warn"
