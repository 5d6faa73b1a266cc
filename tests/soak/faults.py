"""The faults. Each lasts as long as its block, and asserts that it really took effect."""

import errno
import socket
import sqlite3
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime

from tests.soak.ledger import HOUR
from tests.soak.rig import LIMIT, SENSORS
from tests.support.basics import mwv, wait_for
from tests.support.webhook import HANG

SLOW_CLIENTS = 200


def _shows(what, condition):
    try:
        wait_for(lambda: condition() or time.sleep(0.2), 15)
    except AssertionError:
        raise AssertionError(f"never saw {what}") from None


def _shows_storage_fault(rig):
    _shows("the fault", lambda: any(f["id"] == "storage" for f in rig.service.status()["faults"]))


def _shows_blind(rig, sensor):
    structure = next(each for each in SENSORS if SENSORS[each] == sensor)
    _shows(f"{structure} blind", lambda: rig.cards()[structure]["blind"])


@contextmanager
def _down(rig):
    with rig.silent(*SENSORS.values()):
        rig.service.kill()
        rig.wind = rig.wind_in_fault
        try:
            yield
        finally:
            rig.service.start()


@contextmanager
def _repeating(work, seconds):
    stopped = threading.Event()

    def repeat():
        while not stopped.wait(seconds):
            work()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


@contextmanager
def kill(rig):
    # Either straight after the officer's last action, or somewhere in a batch of wind.
    time.sleep(rig.random.choice([0, rig.random.uniform(1, 4)]))
    with _down(rig):
        pass
    yield


@contextmanager
def full_disk(rig):
    # A write-ahead log that has been checkpointed is reused in place and would need no space.
    _checkpoint(rig)
    filler = rig.service.data / "filler"
    try:
        with filler.open("wb", buffering=0) as file:
            try:
                while True:
                    file.write(bytes(1 << 20))
            except OSError as error:
                assert error.errno == errno.ENOSPC, error
        yield
        _shows_storage_fault(rig)
    finally:
        filler.unlink()


@contextmanager
def locked_database(rig):
    with closing(sqlite3.connect(rig.database, timeout=20, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        yield
        _shows_storage_fault(rig)


def _checkpoint(rig):
    with closing(sqlite3.connect(rig.database, timeout=20)) as log:
        wait_for(lambda: log.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0)


@contextmanager
def corrupt_database(rig):
    """Noise over the first page of the events and of the wind, while it runs or while it is off."""
    noise = rig.random.randbytes(4096)
    with _down(rig) if rig.random.random() < 0.5 else ExitStack():
        rig.kept_events, rig.kept_wind = rig.read_log()
        with closing(sqlite3.connect(rig.database)) as log:
            query = "SELECT rootpage FROM sqlite_master WHERE name IN ('events', 'wind')"
            pages = log.execute(query).fetchall()
        _checkpoint(rig)
        with rig.database.open("r+b") as file:
            for (page,) in pages:
                file.seek((page - 1) * len(noise))
                file.write(noise)
    yield

    def kept():
        with suppress(FileNotFoundError):
            files = [path for path in rig.service.data.rglob("*") if path.is_file()]
            return any(noise in path.read_bytes() for path in files if path != rig.database)

    _shows("the damaged database set aside", kept)


@contextmanager
def clock_step(rig):
    def step():
        hours = rig.random.choice([h for h in (-8760, -24, -1, 0, 1, 24) if h != rig.clock_hours])
        rig.set_clock(hours)

        def hours_off():
            shown = datetime.fromisoformat(rig.service.status()["time"])
            return round((shown.timestamp() - time.time()) / HOUR)

        _shows("the stepped clock", lambda: hours_off() == hours)

    step()
    yield
    step()


@contextmanager
def serial_vanishes(rig):
    with rig.silent("serial"):
        rig.port.unplug()
        try:
            yield
            _shows_blind(rig, "serial")
        finally:
            rig.port.plug()


@contextmanager
def broker_restart(rig):
    with rig.silent("mqtt"):
        rig.broker.stop()
        try:
            yield
            _shows_blind(rig, "mqtt")
        finally:
            rig.broker.start()
            rig.connect_publisher()


@contextmanager
def dead_uplink(rig):
    """What is posted meanwhile is never answered, or is refused as a gateway would."""
    hook = rig.webhook
    hook.status = rig.random.choice([HANG, 502])
    failed = len(hook.attempts) - len(hook.received)
    try:
        yield
        rig.service.post("/api/v1/alerts/test", token=rig.service.token("officer"))
        _shows("a failed post", lambda: len(hook.attempts) - len(hook.received) > failed)
    finally:
        hook.status = 200


@contextmanager
def garbage_flood(rig):
    """About 100 kB a second in place of the wind, with calm sentences that fail their checksum."""
    sensor = rig.random.choice(list(SENSORS.values()))
    junk = [rig.random.randbytes(500), b"\r\n$WIMWV,240,R,0.0,M,A*00\r\n" * 20, b"$" * 500]

    def flood():
        for piece in (*junk, junk[0]):
            rig.send(sensor, piece)

    with rig.silent(sensor), _repeating(flood, 0.02):
        yield
        _shows_blind(rig, sensor)


@contextmanager
def slow_clients(rig):
    """They send their headers or their body a byte a second, or never read their answers."""
    openings = [
        b"GET /api/v1/status HTTP/1.1\r\nHost: site\r\nX-Slow: ",
        b"POST /api/v1/notes HTTP/1.1\r\nHost: site\r\nContent-Length: 5000\r\n\r\n",
        b"GET / HTTP/1.1\r\nHost: site\r\n\r\n" * 3 + b"GET /",
    ]
    with ExitStack() as stack:
        clients = [stack.enter_context(socket.socket()) for _ in range(SLOW_CLIENTS)]
        for number, client in enumerate(clients):
            client.settimeout(10)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            client.connect(("127.0.0.1", rig.service.port))
            client.sendall(openings[number % len(openings)])

        def dribble():
            for client in clients:
                with suppress(OSError):  # The service may hang up on them.
                    client.send(b"a")

        with _repeating(dribble, 1):
            yield


@contextmanager
def amnesia(rig):
    """A control: the service comes back with its accounts and nothing else."""
    time.sleep(6)
    with _down(rig):
        for slot in rig.service.data.glob("state-*"):
            slot.unlink()
        with closing(sqlite3.connect(rig.database, isolation_level=None)) as log:
            triggers = log.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            for (trigger,) in triggers.fetchall():
                log.execute(f"DROP TRIGGER {trigger}")
            log.executescript("DELETE FROM events; DELETE FROM wind")
    yield


@contextmanager
def deafness(rig):
    """A control: every reading arrives as a calm, whatever the driver meant to send."""
    send = rig.send
    rig.send = lambda sensor, _: send(sensor, mwv(LIMIT / 10))
    yield


def _named(*faults):
    return {fault.__name__.replace("_", "-"): fault for fault in faults}


FAULTS = _named(
    kill,
    full_disk,
    locked_database,
    corrupt_database,
    clock_step,
    serial_vanishes,
    broker_restart,
    dead_uplink,
    garbage_flood,
    slow_clients,
)
# These do real harm, to show that the checks can fail.
CONTROLS = _named(amnesia, deafness)
