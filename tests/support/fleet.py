"""The firm's broker and the sites' bridges, made by the scripts in deploy/fleet."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import uuid
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.basics import WINDGUARD, free_port, wait_for
from windguard.monitor.events import Entry, Event, Measurement
from windguard.store import rows

DEPLOY = Path(__file__).parents[2] / "deploy" / "fleet"
NOON = 1_800_014_400


def log_events(database, count=1, **fields):
    """Returns their uids."""
    event = Event(**{"type": "note"} | fields)
    entries = [Entry(uuid.uuid4().hex, datetime.now(UTC), event) for _ in range(count)]
    with database.writing() as connection:
        rows.append_events(connection, [rows.event_row(entry) for entry in entries])
    return [entry.uid for entry in entries]


def log_wind(database, gusts, start=NOON, direction=240):
    """A gust a second, with a mean of half of it."""
    seconds = [
        rows.Second("mast", start + second, Measurement(gust, gust, gust / 2, direction))
        for second, gust in enumerate(gusts)
    ]
    with database.writing() as connection:
        rows.append_wind(connection, seconds)


def status_with(level="normal", name="Fair"):
    return {"name": name, "level": level, "structures": [], "faults": []}


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Firm:
    """Only ports, paths and the pause between a bridge's attempts differ from a real set-up."""

    def __init__(self, folder):
        self.folder, self.files = folder, folder / "fleet"
        self.port, self.tls_port, self.page_port = free_port(), free_port(), free_port()
        self._processes = []
        assert self.script("set-up-broker.sh", "127.0.0.1").returncode == 0
        lines = (self.files / "collector.env").read_text().splitlines()
        self.environment = dict(line.split("=", 1) for line in lines)
        self.password = self.environment["WINDGUARD_BROKER_PASSWORD"]

    def script(self, name, *arguments):
        environment = os.environ | {"WINDGUARD_FLEET": str(self.files)}
        command = [DEPLOY / name, *arguments]
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )

    def add_site(self, site):
        """Returns its password."""
        assert self.script("add-site.sh", site).returncode == 0
        return self._bridge_file(site).split("remote_password ")[1].split()[0]

    def start_broker(self):
        text = (self.files / "broker.conf").read_text()
        text = text.replace("listener 1883", f"listener {self.port}")
        text = text.replace("listener 8883", f"listener {self.tls_port} 127.0.0.1")
        self.broker = self._mosquitto(self.folder, text, self.tls_port)

    def start_bridge(self, site):
        """A Pi's broker, which asks for user `pi` with password `local`. Returns its port."""
        folder, port = self.folder / site, free_port()
        login = ["mosquitto_passwd", "-b", "-c", folder / "passwords", "pi", "local"]
        subprocess.run(login, check=True, capture_output=True)
        bridge = self._bridge_file(site).replace(":8883", f":{self.tls_port}")
        bridge = bridge.replace("/etc/mosquitto/ca_certificates", str(folder))
        bridge = bridge.replace("restart_timeout 5 30", "restart_timeout 1")
        own = f"listener {port} 127.0.0.1\nallow_anonymous false\npassword_file passwords\n"
        self._mosquitto(folder, own + bridge, port)
        return port

    def start_collector(self, database_url):
        options = ["--broker", f"127.0.0.1:{self.port}", "--port", str(self.page_port)]
        environment = os.environ | self.environment | {"WINDGUARD_DATABASE": database_url}
        self.collector = self._start([*WINDGUARD, "collect", *options], self.page_port, environment)

    def close(self):
        for process in self._processes:
            process.send_signal(signal.SIGKILL)
            process.wait()

    def _bridge_file(self, site):
        return (self.folder / site / "windguard-bridge.conf").read_text()

    def _mosquitto(self, folder, text, port):
        (folder / "test.conf").write_text(f"user {getpass.getuser()}\n{text}")
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        return self._start([program, "-c", "test.conf"], port, None, folder)

    def _start(self, command, port, environment, folder=None):
        output = (folder or self.folder) / f"{port}.log"
        with output.open("ab") as log:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        self._processes.append(process)
        wait_for(lambda: process.poll() is not None or _listening(port), 90)
        assert process.poll() is None, output.read_text()
        return process


@pytest.fixture
def firm(tmp_path):
    made = Firm(tmp_path)
    yield made
    made.close()
