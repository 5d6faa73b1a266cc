"""One site: the real service on a disk of its own, with its sensors, broker and webhook."""

import json
import os
import sqlite3
import subprocess
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import httpx
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.soak.ledger import STALE_SECONDS, Sample, Storm
from tests.support.basics import mwv
from tests.support.mosquitto import Mosquitto
from tests.support.service import RunningService
from tests.support.terminal import Terminal
from tests.support.webhook import WebhookReceiver

# Each structure has one sensor, so that neither link can cover for the other.
SENSORS = {"tent": "serial", "stage": "mqtt"}
LIMIT = 20
CALM = 4
_RAMP = 9  # m/s in a second
_TOPIC = "wind/mast"
# Under libfaketime 0.9.10, Python's `time.sleep` fails with EINVAL; `select` waits just as well.
_SLEEP = "import select, time\ntime.sleep = lambda seconds: select.select([], [], [], seconds)\n"


def _site_text(sources, hook):
    text = 'terrain = "II"\n[rules]\nquiet_minutes = 0.03\n'
    for structure, sensor in SENSORS.items():
        text += f"""
[[sensors]]
id = "{sensor}"
height = 10
format = "nmea"
source = "{sources[sensor]}"
stale_seconds = {STALE_SECONDS}

[[structures]]
id = "{structure}"
sensors = ["{sensor}"]
gust_limit = "{LIMIT} m/s"
"""
    return f'{text}\n[[alerts]]\ntype = "webhook"\nurl = "{hook}"\n'


class _Port(Terminal):
    def offer(self, data):
        """A real sensor does not wait for a reader that is gone or behind."""
        with suppress(OSError, TypeError):  # TypeError: it is unplugged.
            os.set_blocking(self._ends[0], False)
            os.write(self._ends[0], data)


class Rig:
    def __init__(self, folder, random, port):
        """It listens on `port` and the next, which must stay free while a program is down."""
        self.folder, self.random, self._first_port = folder, random, port
        self.wind = self.wind_in_fault = CALM
        self.storms = {structure: Storm() for structure in SENSORS}
        self.sent = {}  # Unix second: cm/s, the same on both links
        self.unheard = {sensor: set() for sensor in SENSORS.values()}
        self.cut = set()
        self.kept_events, self.kept_wind = [], []
        self._stopped = threading.Event()

    def __enter__(self):
        with ExitStack() as stack:
            self.folder.mkdir()
            self.port = _Port(self.folder / "ttyWIND")
            stack.callback(self.port.unplug)
            self.broker = Mosquitto(self.folder)
            self.broker.port = self._first_port + 1
            stack.callback(self.broker.stop)
            self.broker.start()
            self.webhook = WebhookReceiver()
            stack.callback(self.webhook.close)
            self.connect_publisher()
            self._start_service(stack)
            for work in (self._blow, self._sample):
                thread = threading.Thread(target=work, daemon=True)
                thread.start()
                stack.callback(thread.join)
                stack.callback(self._stopped.set)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def _start_service(self, stack):
        sources = {
            "serial": f"serial://{self.port.path}",
            "mqtt": f"mqtt://127.0.0.1:{self.broker.port}/{_TOPIC}",
        }
        self.set_clock(0)
        (self.folder / "sitecustomize.py").write_text(_SLEEP)
        clock = {
            "PYTHONPATH": str(self.folder),
            "LD_PRELOAD": str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
            "FAKETIME_TIMESTAMP_FILE": str(self.folder / "clock"),
            "FAKETIME_CACHE_DURATION": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }
        text = _site_text(sources, self.webhook.url)
        self.service = service = RunningService(self.folder / "service", text, clock)
        service.port = self._first_port
        service.url = service.client.base_url = f"http://127.0.0.1:{service.port}"
        # A connection that is kept can be closed as idle just as a command goes out on it.
        service.client.headers["Connection"] = "close"
        self.database = service.data / "windguard.db"
        service.data.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "soak", service.data], check=True)
        stack.callback(subprocess.run, ["umount", "--lazy", service.data], check=True)
        service.token("officer")
        stack.callback(service.kill)
        service.start()

    def connect_publisher(self):
        client = Client(CallbackAPIVersion.VERSION2)
        client.connect("127.0.0.1", self.broker.port, keepalive=0)
        self._publisher = client

    def send(self, sensor, data):
        if sensor == "serial":
            self.port.offer(data)
        else:
            self._publisher.publish(_TOPIC, data)

    def set_clock(self, hours):
        self.clock_hours = hours
        (self.folder / "clock.new").write_text(f"{hours:+}h")
        (self.folder / "clock.new").replace(self.folder / "clock")

    @contextmanager
    def silent(self, *sensors):
        """No wind can reach the service from these, so none is owed."""
        self.cut = set(sensors)
        try:
            yield
        finally:
            self.cut = set()

    def cards(self):
        return {card["id"]: card for card in self.service.status()["structures"]}

    def read_log(self):
        """Events and wind, with what was in each database before the driver damaged it."""
        with closing(sqlite3.connect(f"file:{self.database}?mode=ro", uri=True)) as log:
            events = log.execute("SELECT type, structure, actor, details FROM events").fetchall()
            wind = log.execute(
                "SELECT name, time, speed_cms FROM wind JOIN sensors ON sensors.id = sensor_id"
            ).fetchall()
        events = [(*row[:3], json.loads(row[3])) for row in events]
        return self.kept_events + events, self.kept_wind + wind

    def _blow(self):
        speed = CALM
        while not self._stopped.wait(0.25):
            second = int(time.time())
            if second not in self.sent:
                speed = min(self.wind, speed + _RAMP)
                # The hundredths tell one second from its neighbours in the log.
                self.sent[second] = speed * 100 + second % 100
            for structure, sensor in SENSORS.items():
                if sensor in self.cut:
                    self.unheard[sensor].add(second)
                else:
                    self.send(sensor, mwv(self.sent[second] / 100))
                if speed > LIMIT and self.wind > LIMIT:
                    storm = self.storms[structure]
                    storm.over_limit = min(storm.over_limit, time.monotonic())

    def _sample(self):
        with httpx.Client(base_url=self.service.url, trust_env=False, timeout=5) as client:
            while not self._stopped.wait(0.25):
                storms, asked = self.storms, time.monotonic()
                # No answer is unknown wind, which is never a false `normal`.
                with suppress(httpx.HTTPError):
                    status = client.get("/api/v1/status").raise_for_status().json()
                    for card in status["structures"]:
                        sample = Sample(asked, time.monotonic(), card["level"])
                        storms[card["id"]].samples.append(sample)
