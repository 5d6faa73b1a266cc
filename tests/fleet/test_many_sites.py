"""200 sites, each with its own log, login and publisher, through an outage."""

import selectors
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.basics import wait_for
from tests.support.fleet import NOON, log_events, log_wind, status_with
from windguard.fleet.link import Link
from windguard.fleet.messages import down_topic, up_topic
from windguard.fleet.publisher import Publisher
from windguard.store.database import Database

SITES, BRIDGED = 200, 5
# After a loss, a site goes on at its next status.
STATUS_SECONDS = 2


class Simulated:
    def __init__(self, name, folder, template, uids):
        self.name, self.level, self.uids = name, "normal", list(uids)
        folder.mkdir()
        self.database = Database(folder)
        shutil.copy(template, self.database.path)
        self.restart()

    def restart(self):
        self.publisher = Publisher(
            self.database,
            lambda: status_with(self.level),
            lambda payload: self.send(payload),
            STATUS_SECONDS,
        )

    def receive(self, _topic, payload):
        self.publisher.receive(payload, time.monotonic())


class Direct:
    """Sites that connect to the firm's broker themselves, all driven by one thread."""

    def __init__(self, port):
        self._port, self._clients = port, []

    def add(self, site):
        client = Client(CallbackAPIVersion.VERSION2)
        client.username_pw_set(site.name, f"secret-{site.name}")
        client.on_connect = lambda *_: client.subscribe(down_topic(site.name))
        client.on_message = lambda _client, _, message: site.receive(message.topic, message.payload)
        site.send = lambda payload: client.publish(up_topic(site.name), payload)
        self._clients.append(client)

    def drive(self):
        with selectors.DefaultSelector() as selector:
            for client in self._clients:
                with suppress(OSError):
                    if client.socket() is None:
                        client.connect("127.0.0.1", self._port, 600)
                if connection := client.socket():
                    selector.register(connection, selectors.EVENT_READ, client)
            while ready := selector.select(0.05):
                for key, _ in ready:
                    key.data.loop_read()
                    key.data.loop_write()
                    if key.data.socket() is None:
                        selector.unregister(key.fd)

    def close(self):
        for client in self._clients:
            client.disconnect()


@pytest.fixture
def logs():
    """In memory where there is such a folder: 200 Pis do not queue for one disk."""
    memory = Path("/dev/shm")
    with tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as folder:
        yield Path(folder)


def test_200_sites_lose_no_event_through_an_outage(firm, postgres, tmp_path, logs):
    template = Database(tmp_path / "template")
    log_wind(template, [6, 11, 7])
    uids = log_events(template, 2)
    template.close()
    names = [f"site-{number}" for number in range(SITES)]
    sites = [Simulated(name, logs / name, template.path, uids) for name in names]
    logins = tmp_path / "logins"
    logins.write_text("".join(f"{name}:secret-{name}\n" for name in names[BRIDGED:]))
    subprocess.run(["mosquitto_passwd", "-U", logins], check=True, capture_output=True)
    with (firm.files / "passwords").open("a") as passwords:
        passwords.write(logins.read_text())
    for name in names[:BRIDGED]:
        firm.add_site(name)
    firm.start_broker()
    firm.start_collector(postgres.url)

    def happen(level, count):
        for site in sites:
            site.level = level
            site.uids += log_events(site.database, count, type="level", details={"gust": 21.5})

    def step():
        for site in sites:
            site.publisher.step(time.monotonic())

    def all_stored(level):
        direct.drive()
        step()
        stored = set(postgres.query("SELECT site, uid FROM events"))
        heard = postgres.query("SELECT count(*) FROM sites WHERE level = %s", [level])
        logged = {(site.name, uid) for site in sites for uid in site.uids}
        return stored == logged and heard == [(SITES,)]

    with ExitStack() as stack:
        direct = stack.enter_context(closing(Direct(firm.port)))
        for site in sites[:BRIDGED]:
            link = stack.enter_context(closing(Link(down_topic(site.name), site.receive)))
            link.open("127.0.0.1", firm.start_bridge(site.name), "pi", "local")
            site.send = lambda payload, link=link, site=site: link.send(
                up_topic(site.name), payload
            )
        for site in sites[BRIDGED:]:
            direct.add(site)
        for site in sites:
            stack.callback(site.database.close)
        wait_for(lambda: postgres.query("SELECT 1 FROM pg_tables WHERE tablename = 'sites'"))
        wait_for(lambda: all_stored("normal"), 90)

        direct.drive()
        happen("watch", 3)
        step()  # Both die with these on their way.
        for process in (firm.collector, firm.broker):
            process.kill()
            process.wait()
        happen("evacuate", 10)
        # More than the 1,000 messages that a broker would queue.
        sites[0].uids += log_events(sites[0].database, 1500)
        for site in sites[::2]:
            site.restart()
        assert not all_stored("evacuate")

        firm.start_broker()
        firm.start_collector(postgres.url)
        wait_for(lambda: all_stored("evacuate"), 90)

    assert postgres.query("SELECT count(*) FROM events") == [(SITES * 15 + 1500,)]
    wind = "SELECT extract(epoch FROM time), gust, count(*) FROM wind GROUP BY 1, 2"
    assert postgres.query(wind) == [(NOON, 11, SITES)]
