import asyncio
import os
import select
import struct
import threading
import tty
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice
from pytest import approx

from tests.sensors.test_feed import listen  # noqa: F401
from tests.support.basics import free_port, wait_for
from windguard.errors import UserError
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.config import parse_sensor
from windguard.sensors.formats import _modbus_map, modbus
from windguard.sensors.link import ASKING_SECONDS

# ruff: noqa: F811
QUESTION = bytes.fromhex("01 03 00 00 00 01 84 0A")
ANSWER = bytes.fromhex("01 03 02 00 B2 38 31")
CUPS = {"preset": "renke-rs-fsjt"}
CUSTOM = {"speed_register": 0, "scale": 1, "unit": "m/s"}


def words(*floats):
    return list(struct.unpack(f">{2 * len(floats)}H", struct.pack(f">{len(floats)}f", *floats)))


def devices(layout):
    return [
        SimDevice(at, [SimData(r, values=v, datatype=DataType.REGISTERS) for r, v in data.items()])
        for at, data in layout.items()
    ]


@pytest.fixture
def serve():
    loop, servers = asyncio.new_event_loop(), []
    threading.Thread(target=loop.run_forever, daemon=True).start()

    async def start(kind, layout, options):
        servers.append(kind(devices(layout), **options))
        await servers[-1].serve_forever(background=True)

    def run(work):
        asyncio.run_coroutine_threadsafe(work, loop).result(30)

    yield lambda kind, layout, **options: run(start(kind, layout, options))
    for server in servers:
        run(server.shutdown())
    loop.call_soon_threadsafe(loop.stop)


@pytest.fixture
def over_tcp(serve, listen):
    def start(layout, **keys):
        port = free_port()
        framer = FramerType.RTU if keys.get("protocol") == "rtu" else FramerType.SOCKET
        serve(ModbusTcpServer, layout, address=("127.0.0.1", port), framer=framer)
        return listen(f"tcp://127.0.0.1:{port}", format="modbus", **keys)

    return start


@pytest.mark.parametrize(
    ("keys", "layout", "wind"),
    [
        (CUPS | {"protocol": "rtu"}, {1: {0: [178]}}, (17.8, None, None)),
        (
            {"preset": "dfrobot-sen0483", "vane": "dfrobot-sen0482", "vane_address": 3},
            {2: {0: [55]}, 3: {0: [2705]}},
            (5.5, None, 270.5),
        ),
        ({"preset": "dfrobot-sen0657"}, {1: {500: [91], 503: [45]}}, (9.1, None, 45)),
        ({"preset": "rika-rk900-09", "north": 20}, {1: {0: [1234, 350]}}, (12.34, None, 10)),
        ({"preset": "calypso-ulp"}, {1: {200: [0, 82, 1800]}}, (8.2, 8.2, 180)),
        (
            {"preset": "campbell-metsens200"},
            {1: {0: [*words(21, 7.5, 0, 0, 0, 0, 0, 0), 0, 0x100]}},
            (7.5, None, 21),
        ),
        (
            CUSTOM | {"function": 4, "type": "float32", "word_order": "little", "unit": "km/h"},
            {1: {0: words(36)[::-1]}},
            (10, None, None),
        ),
        (CUPS | {"direction_register": 90}, {1: {0: [40]}}, (4, None, None)),
    ],
)
def test_maps_against_a_real_server(over_tcp, keys, layout, wind):
    sensor = over_tcp(layout, **keys)
    assert wait_for(lambda: sensor.of(Reading))[0][:3] == approx(wind)


@pytest.mark.parametrize(
    ("keys", "registers", "flaw"),
    [
        ({"preset": "calypso-ulp"}, {200: [1, 82, 1800]}, Flaw.INVALID),
        (CUSTOM | {"speed_register": 40001}, {0: [5]}, Flaw.INVALID),
        (CUSTOM | {"type": "float32", "word_order": "little"}, {0: words(25)}, Flaw.GARBLED),
    ],
)
def test_what_is_no_wind(over_tcp, keys, registers, flaw):
    sensor = over_tcp({1: registers}, **keys)
    assert wait_for(lambda: sensor.of(Rejected))[0].flaw == flaw
    assert not sensor.of(Reading)


def test_top_of_range_is_a_notice(over_tcp):
    sensor = over_tcp({1: {0: [300]}}, **CUPS)
    wait_for(lambda: sensor.of(Reading))
    assert [notice.key for notice in sensor.feed.notices()] == ["modbus.top_of_range"]


class Adapter:
    """An RS-485 adapter that echoes, between a link to a new terminal and the sensor's bus."""

    def __init__(self, link, bus):
        self._link, self._bus, self._plugged = link, bus, True
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        link.symlink_to(os.ttyname(self._ends[1]))
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self):
        own = self._ends[0]
        while self._plugged:
            for end in select.select([own, self._bus], [], [], 0.05)[0]:
                data = os.read(end, 256)
                os.write(own, data)
                if end == own:
                    os.write(self._bus, data)

    def unplug(self):
        self._plugged = False
        self._thread.join()
        self._link.unlink()
        for end in self._ends:
            os.close(end)


def test_rtu_through_an_echoing_adapter_that_vanishes_and_returns(serve, listen, tmp_path):
    bus, device = os.openpty()
    serve(ModbusSerialServer, {1: {0: [178]}}, port=os.ttyname(device), baudrate=4800)
    sensor = listen(f"serial://{tmp_path}/rs485", format="modbus", **CUPS)
    for _ in range(2):
        sensor.says("Nothing is plugged in")
        sensor.reports.clear()
        adapter = Adapter(tmp_path / "rs485", bus)
        assert wait_for(lambda: sensor.of(Reading))[0].speed == 17.8
        adapter.unplug()


@given(st.binary(max_size=600), st.integers(0, 15))
def test_the_answer_is_found_after_any_bytes_and_an_echo_cut_anywhere(noise, cut):
    decoder = modbus.Decoder(modbus.Settings(**CUPS))
    assert decoder.request(0) == QUESTION
    data = QUESTION + ANSWER
    found = [item for piece in (noise, data[:cut], data[cut:]) for item in decoder.chunk(piece, 0)]
    assert found == [Reading(17.8)]
    assert len(decoder._heard) <= 256


def test_a_damaged_or_late_answer_is_no_wind():
    decoder = modbus.Decoder(modbus.Settings(**CUPS))
    decoder.request(0)
    assert decoder.chunk(ANSWER.replace(b"\xb2", b"\x02"), 0.1) == []
    assert decoder.request(1.1) == b""
    assert decoder.chunk(ANSWER, 1.2) == []
    assert [notice.key for notice in decoder.notices()] == ["modbus.no_answer"]
    assert decoder.request(2) == QUESTION
    assert decoder.chunk(b"\xff", 2)[0].flaw == Flaw.GARBLED
    assert decoder.chunk(ANSWER, 2) == [Reading(17.8)]
    assert decoder.notices() == []


def test_a_silent_vane_never_holds_the_speed_up_for_long():
    keys = CUPS | {"vane": "renke-rs-fx", "vane_address": 3}
    decoder, times = modbus.Decoder(modbus.Settings(**keys)), []
    for now in (tick * ASKING_SECONDS for tick in range(1200)):
        if decoder.request(now) == QUESTION and decoder.chunk(ANSWER, now) == [Reading(17.8)]:
            times.append(now)
    assert len(times) > 110
    assert max(b - a for a, b in pairwise(times)) < 1
    assert [notice.key for notice in decoder.notices()] == ["modbus.no_vane"]


def load(**keys):
    table = {"id": "m", "height": 10, "format": "modbus", "source": "serial:///dev/x"}
    return parse_sensor(table | keys, "site")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "or a preset: renke"),
        ({"speed_register": 0, "unit": "m/s"}, "scale: missing"),
        ({"speed_register": 0, "scale": 0.1}, "unit: missing"),
        ({"preset": "renke-rs-cfsfx"}, "scale: missing"),
        ({"preset": "calypso"}, "did you mean 'calypso-ulp'"),
        (CUPS | {"unit": "mph"}, "reads m/s"),
        (CUPS | {"vane": "renke-rs-fx"}, "both have address 1"),
        (CUSTOM | {"type": "float32"}, "word_order: missing"),
        (CUPS | {"source": "udp://127.0.0.1:5000"}, "use serial:// or tcp://"),
    ],
)
def test_nothing_is_guessed(keys, words):
    with pytest.raises(UserError, match=words):
        load(**keys)


def test_usual_baud_gives_way_to_the_site_file():
    assert load(**CUPS).transport_settings.baud == 4800
    assert load(format="davis").transport_settings.baud == 19200
    assert load(**CUPS, source="serial:///dev/x?baud=2400").transport_settings.baud == 2400


def test_missing_library_is_named(monkeypatch):
    monkeypatch.setattr(_modbus_map, "find_spec", lambda _: None)
    with pytest.raises(UserError, match=r"windguard\[modbus\]"):
        load(**CUPS)
