import json
import os
import random
import select
import socket
import struct
import threading
from binascii import crc_hqx
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.sensors.test_feed import listen  # noqa: F401
from tests.support.basics import free_port, wait_for
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.sensors.files import FileOptions, read_file
from windguard.sensors.formats import davis, weatherlink

MPH = 0.44704


def packet(mph, degrees=90, high=None, battery=0):
    body = bytearray(b"LOO" + bytes(92) + b"\n\r")
    body[4], body[86] = high is not None, battery
    struct.pack_into("<BxH4xH", body, 14, mph, degrees, high or 0)
    return bytes(body) + crc_hqx(body, 0).to_bytes(2)


def in_mph(found):
    def mph(speed):
        return None if speed is None else round(speed / MPH, 2)

    return [
        item.flaw if isinstance(item, Rejected) else (mph(item.speed), mph(item.gust), item.age)
        for item in found
    ]


def keys(decoder):
    return [notice.key for notice in decoder.notices()]


class Console:
    """As the maker's manual has it: sleeps after two minutes, and any byte ends the packets."""

    def __init__(self, knows_lps=True):
        self.knows_lps, self.left, self.next, self.active = knows_lps, 0, 0, -1000

    def step(self, heard, now):
        if heard:
            asleep, self.active, self.left = now - self.active > 120, now, 0
            if asleep:
                return b""
            if heard.startswith((b"LOOP ", b"LPS 3 ") if self.knows_lps else b"LOOP "):
                self.left, self.next, self.both = int(heard.split()[-1]), now, b"LPS" in heard
                return b"\x06"
            return b"\n\r"
        if not self.left or now < self.next:
            return b""
        self.left, self.next, self.active = self.left - 1, now + (2.5 if self.both else 2), now
        return packet(10, high=10 if self.both and self.left % 2 else None)


@pytest.mark.parametrize("knows_lps", [True, False])
def test_console_is_woken_and_kept_talking_for_half_an_hour(knows_lps):
    console, decoder, times = Console(knows_lps), davis.Decoder(davis.Settings()), []
    for now in (tick / 5 for tick in range(9000)):
        for item in decoder.chunk(console.step(decoder.request(now), now), now):
            assert item.speed == approx(10 * MPH)
            times.append(now)
    assert times[0] < 6 and times[-1] > 1796
    assert max(b - a for a, b in pairwise(times)) < 3.5
    assert console.both == knows_lps


def test_console_that_was_off_is_named_and_then_read_again():
    console, decoder, times = Console(), davis.Decoder(davis.Settings()), []
    for now in (tick / 5 for tick in range(500)):
        asked = decoder.request(now)
        if now == 59:
            assert keys(decoder) == ["davis.no_answer"]
            console = Console()
        if not 30 <= now < 60 and decoder.chunk(console.step(asked, now), now):
            times.append(now)
    assert min(time for time in times if time > 30) < 64
    assert keys(decoder) == []


def test_a_held_high_counts_when_it_rises_and_is_old_when_nobody_saw_that():
    decoder = davis.Decoder(davis.Settings())
    highs = [(0, 30), (5, 30), (10, 35), (15, 35), (20, 20), (25, 22), (125, 40), (130, 0x7FFF)]
    found = [in_mph(decoder.chunk(packet(8, high=high), now)) for now, high in highs]
    calm = (8, None, 0)
    assert found[:4] == [[(None, 30, 300), calm], [calm], [(8, 35, 0)], [calm]]
    assert found[4:] == [[calm], [(8, 22, 0)], [(None, 40, 50), calm], [calm]]


def test_lost_radio_cut_packet_and_low_battery():
    decoder = davis.Decoder(davis.Settings())
    data = packet(0, 0) + packet(255) + packet(9)[:40] + packet(7, battery=1)
    expected = [Flaw.INVALID, Flaw.INVALID, Flaw.GARBLED, (7, None, 0)]
    assert in_mph(decoder.chunk(data, 0)) == expected
    assert keys(decoder) == ["sensor.low_battery"]


LOOPS = [(1, None, 0), (0, None, 0), Flaw.GARBLED, (None, 2, 300), (0, None, 0), (0, None, 0)]


@pytest.mark.parametrize(
    ("name", "expected"), [("loop-loop2", [*LOOPS, (1, 5, 0)]), ("loop-dashed", [Flaw.INVALID])]
)
def test_captures_as_hex_raw_and_cut(shared, tmp_path, name, expected):
    path = shared / "captures" / "davis" / f"{name}.hex"
    data = bytes.fromhex(path.read_text())
    (tmp_path / "raw").write_bytes(data)
    # In a file, the first high shares the row of its packet.
    rows = [*expected[:3], (0, 2, 0), *expected[5:]] if name == "loop-loop2" else expected
    assert in_mph(read_file(path, FileOptions())) == rows
    assert in_mph(read_file(tmp_path / "raw", FileOptions())) == rows
    for seed in range(50):
        cuts = [0, *sorted(random.Random(seed).sample(range(len(data)), 20)), len(data)]
        decoder = davis.Decoder(davis.Settings())
        assert in_mph(i for a, b in pairwise(cuts) for i in decoder.chunk(data[a:b], 0)) == expected


@given(st.lists(st.binary(max_size=200) | st.just(b"LOO")))
def test_a_packet_is_found_after_any_bytes(pieces):
    decoder = davis.Decoder(davis.Settings())
    for piece in pieces:
        decoder.request(0)
        decoder.chunk(piece, 0)
        assert len(decoder._rest) < 99
        found = weatherlink.Decoder(weatherlink.Settings()).message(piece + b"?", 0)
        assert set(in_mph(found)) == {Flaw.GARBLED}
    assert in_mph(decoder.chunk(packet(12), 0))[-1] == (12, None, 0)


@pytest.mark.parametrize("named", [None, "davis"])
@pytest.mark.parametrize(
    ("name", "last", "high"),
    [
        ("current-one-sensor", 2.235, 3.129),
        ("current-null-first", 1.341, 4.470),
        ("current-many-transmitters", 4.470, 6.706),
        ("udp-broadcast", 0, None),
    ],
)
def test_weatherlink_captures(shared, name, last, high, named):
    path = shared / "captures" / "weatherlink-live" / f"{name}.json"
    (row,) = read_file(path, FileOptions(format=named))
    assert (row.speed, row.gust) == approx((last, high), abs=0.001)
    *peaks, sample = weatherlink.Decoder(weatherlink.Settings()).message(path.read_bytes(), 0)
    assert (sample.speed, sample.gust) == (approx(last, abs=0.001), None)
    assert [peak.gust for peak in peaks] == approx([high] if high else [], abs=0.001)
    assert all(60 <= peak.age < 600 for peak in peaks)


def conditions(*speeds, polled=True, **fields):
    entries = [
        {"data_structure_type": 1, "txid": txid, "wind_speed_last": speed} | fields
        for txid, speed in enumerate(speeds, 1)
    ]
    body = {"conditions": entries}
    return json.dumps({"data": body} if polled else body).encode()


def test_weatherlink_keeps_to_one_transmitter_and_believes_no_lost_one():
    decoder = weatherlink.Decoder(weatherlink.Settings())
    assert in_mph(decoder.message(conditions(None, 20, 3), 0)) == [(20, None, 0)]
    assert keys(decoder) == ["davis.several"]
    assert in_mph(decoder.message(conditions(1, None, 3), 10)) == [Flaw.INVALID]
    assert in_mph(decoder.message(conditions(1, 20, rx_state=2), 20)) == [Flaw.INVALID]
    assert in_mph(decoder.message(conditions(1, 20, polled=False), 22)) == [Flaw.INVALID]
    assert decoder.message(conditions(1, 20, rx_state=0, trans_battery_flag=1), 23) == []
    assert in_mph(decoder.message(conditions(1, 21, polled=False), 25)) == [(21, None, 0)]
    assert "sensor.low_battery" in keys(decoder)


FIELDS = ["txid", "rx_state", "wind_speed_last", "wind_dir_last", "wind_speed_hi_last_10_min"]
ANY = st.none() | st.integers() | st.floats() | st.text(max_size=3) | st.just([]) | st.just({})


@given(st.dictionaries(st.sampled_from(FIELDS), ANY))
def test_weatherlink_takes_any_value_in_any_field(fields):
    decoder = weatherlink.Decoder(weatherlink.Settings())
    found = decoder.message(conditions(5, **fields), 0)
    assert found and all(isinstance(item, Reading | Rejected) for item in found)


def test_weatherlink_is_polled_and_asked_to_broadcast(listen):  # noqa: F811
    port, asked = free_port(socket.SOCK_DGRAM), []

    class Device(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            started = json.dumps({"data": {"broadcast_port": port}}).encode()
            self.wfile.write(started if "real_time" in self.path else conditions(10))

    def broadcast():
        sender.sendto(conditions(20, polled=False), ("127.0.0.1", port))
        return sensor.of(Reading)[1:]

    with (
        HTTPServer(("127.0.0.1", 0), Device) as server,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        sensor = listen(f"http://127.0.0.1:{server.server_port}", format="davis")
        wait_for(broadcast)
        server.shutdown()
    assert asked[:2] == ["/v1/current_conditions", "/v1/real_time?duration=1200"]
    found = [(reading.speed, reading.interval) for reading in sensor.of(Reading)[:2]]
    assert found == [(approx(10 * MPH), 10), (approx(20 * MPH), 2.5)]


def test_console_on_a_serial_port_that_vanishes_and_returns(listen, terminal):  # noqa: F811
    sensor = listen(f"serial://{terminal.path}", format="davis")

    def talk():
        if select.select([terminal._ends[0]], [], [], 0)[0]:
            terminal.write(console.step(os.read(terminal._ends[0], 99), 0))
        terminal.write(console.step(b"", 0))
        return sensor.of(Reading)

    for _ in range(2):
        console = Console()
        assert wait_for(talk)[0].speed == approx(10 * MPH)
        terminal.unplug()
        sensor.says("Nothing is plugged in")
        sensor.reports.clear()
        terminal.plug()


def test_weatherlink_file_with_a_comment_and_milliseconds(tmp_path):
    document = json.loads(conditions(10, polled=False)) | {"ts": 1610810640000}
    (tmp_path / "saved").write_text(f"// mast\n{json.dumps(document, indent=2)}")
    comment, reading = read_file(tmp_path / "saved", FileOptions())
    assert comment.flaw == Flaw.GARBLED
    assert reading.time.isoformat() == "2021-01-16T15:24:00+00:00"


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("prefix", ["", "01/02/2024 10:00:00 "])
def test_a_weatherlink_answer_that_was_cut_short_costs_only_itself(tmp_path, indent, prefix):
    texts = [json.dumps(json.loads(conditions(mph)), indent=indent) for mph in (10, 20, 30, 40)]
    texts[1], texts[3] = texts[1][:10], texts[3][:10]
    (tmp_path / "saved").write_text("".join(f"{prefix}{text}\n" for text in texts))
    found = in_mph(read_file(tmp_path / "saved", FileOptions()))
    assert [item for item in found if item != Flaw.GARBLED] == [(10, None, 0), (30, None, 0)]
    assert Flaw.GARBLED in found
