import tomllib

from tests.support.basics import windguard
from tests.support.service import site_text
from windguard.sensors import probe
from windguard.sensors.probe.ports import named_port
from windguard.site import steps
from windguard.site.editing import SiteFile


def init(path, *answers):
    return windguard("init", path, input="".join(f"{answer}\n" for answer in answers))


def test_a_new_site_from_a_probed_sensor(tmp_path, anemometer):
    anemometer.blow(7)
    path = tmp_path / "site.toml"
    done = init(
        path,
        *("Fête", "Mars/Olympus", "Europe/Paris", "mph", "fr", "rural"),
        *("address", anemometer.source, "1", "1", "4,5 m", "done"),
        *("Bouncy Castle", "limit", "24", "24 mph", "", "done"),
        *("add", "webhook", "http://127.0.0.1:9/hidden-path", "", "prepare", "done", "save"),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "at mast: gust 24.0 mph" in done.stdout
    assert "hidden-path" not in done.stdout
    site = tomllib.loads(path.read_text("utf-8"))
    assert (site["name"], site["timezone"], site["terrain"]) == ("Fête", "Europe/Paris", "rural")
    assert (site["sensors"][0]["height"], site["sensors"][0]["format"]) == (4.5, "nmea")
    assert site["structures"] == [
        {"id": "bouncy-castle", "name": "Bouncy Castle", "gust_limit": "24 mph"}
    ]
    assert site["alerts"][0]["from_level"] == "prepare"
    assert path.stat().st_mode & 0o077 == 0


def test_an_existing_site_is_changed_only_on_saving(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(text := site_text("udp://127.0.0.1:4999", top="# ours"))
    ended = init(path, "terrain", "village")
    assert (ended.returncode, path.read_text()) == (2, text)
    assert "nothing was written" in ended.stderr
    done = init(path, "sensors", "height", "1", "6", "done", "save")
    assert "gust 22.7 m/s" in done.stdout
    assert path.read_text() == text.replace("height = 10", "height = 6")


def test_a_port_in_use_is_not_searched(tmp_path, terminal, monkeypatch):
    path = tmp_path / "site.toml"
    path.write_text(site_text(f"serial://{terminal.path}?baud=4800"))
    used, free = (named_port(str(each)) for each in (terminal.path.resolve(), tmp_path / "b"))
    monkeypatch.setattr(probe, "serial_ports", lambda: [used, free])
    assert steps.free_ports(SiteFile(path)) == [free]


def test_a_typed_sensor_is_asked_for_its_model(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(site_text("udp://127.0.0.1:4999"))
    init(path, "sensors", "add", "type", "pulse", "gpio://17", "davis-6410", "8", "done", "save")
    added = tomllib.loads(path.read_text())["sensors"][1]
    assert (added["id"], added["preset"], added["height"]) == ("mast-2", "davis-6410", 8)
