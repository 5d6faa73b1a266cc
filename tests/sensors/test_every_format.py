"""What holds for every format, found by name: a new one is covered without being listed."""

import gc
import sys
from contextlib import suppress
from types import FunctionType, ModuleType

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.basics import mwv, nmea
from tests.support.streams import decoder, gill
from windguard.errors import UserError
from windguard.monitor.readings import Reading, Rejected
from windguard.sensors import plugins
from windguard.sensors.files import FileOptions, read_file

MODULES = {name: plugins.load("format", name) for name in plugins.names("format")}
LIVE = [name for name, module in MODULES.items() if hasattr(module, "Decoder")]
NEEDED_KEYS = {
    "number": {"unit": "m/s"},
    "json": {"unit": "m/s"},
    "lightning": {"unit": "km"},
    "pulse": {"preset": "sparkfun"},
    "esphome": {"unit": "m/s"},
    "modbus": {"preset": "renke-rs-fsjt"},
}
VALID = [
    mwv(17.8),
    nmea("PWGDP,21.5,240,40"),
    rb"\s:mast1,c:1720000000*02\$WIMWV,255.0,R,36.0,K,A*11",
    gill("Q,+003.00,-004.00,M,00,"),
    gill("Q,255,017.80,253,2024-07-03T09:46:40.0,+12.1,0000,"),
    b"0R0,Dm=255D,Sm=12.4M,Sx=17.8M,Vs=12.0V\r\n",
    b"0r1,Dn=240D,Dm=255D,Dx=270D,Sn=9.1M,Sm=12.4M,Sx=17.8MBaO\r\n",
    b"6 pulses in 0.25 s",
    b"2024-07-13T18:20:00Z 12.5\n",
    b"time,speed_ms\n2024-07-13T18:20:00Z,5\n",
    b"LOO" + bytes(92) + b"\n\r\x00\x00",
    b'{"time": 1720894800, "speed_ms": 5.5, "gust_ms": 9, "direction": 240}\n',
    b'{"model": "Bresser-6in1", "id": 7, "wind_avg_m_s": 4.0, "wind_max_m_s": 5.7}\n',
    b'{"serial_number": "ST-1", "type": "rapid_wind", "ob": [1720894800, 2.3, 128]}\n',
    b'{"updates": [{"values": [{"path": "environment.wind.speedApparent", "value": 5}]}]}\n',
    b'{"data": {"ts": 1720894800, "conditions": [{"txid": 1, "wind_speed_last": 5}]}}\n',
    b"PASSKEY=0123456789ABCDEF&dateutc=now&windspeedmph=5&windgustmph=9&winddir=240\n",
]
ODD = [b"", b",", b"-", b"nan", b"1e999", b"9" * 400, b"null", b"[]", b"{}", b'"', b"\n", b"\xff"]
FOLDERS = {
    "nmea0183": "nmea",
    "gill": "gill",
    "vaisala-wxt": "vaisala",
    "davis": "davis",
    "weatherlink-live": "davis",
    "rtl_433": "rtl433",
    "tempest": "tempest",
    "ecowitt-wu": "ecowitt",
    "metar": "metar",
}


@st.composite
def mutated(draw):
    message = draw(st.sampled_from(VALID))
    for _ in range(draw(st.integers(0, 3))):
        at, lost = draw(st.integers(0, len(message))), draw(st.integers(0, 6))
        added = draw(st.sampled_from(ODD) | st.binary(max_size=3))
        message = message[:at] + added + message[at + lost :]
    return message


def size(root):
    seen, waiting = {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen[id(item)] = sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return sum(seen.values())


@pytest.mark.parametrize("name", MODULES)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(pieces=st.lists(mutated() | st.binary(max_size=200), min_size=4, max_size=20))
def test_no_bytes_make_a_format_raise(name, pieces, tmp_path_factory):
    found = []
    if name in LIVE:
        live = decoder(name, **NEEDED_KEYS.get(name, {}))
        for now, piece in enumerate(pieces):
            live.request(now)
            found += live.chunk(piece, now) + live.message(piece, now)
            live.notices()
    path = tmp_path_factory.getbasetemp() / f"any-bytes-{name}"
    path.write_bytes(b"".join(pieces))
    for chosen in (name, None):
        with suppress(UserError):
            found += read_file(path, FileOptions(format=chosen, unit="m/s"))
    assert all(isinstance(item, Reading | Rejected) for item in found)


@pytest.mark.parametrize("name", LIVE)
def test_no_decoder_grows(name):
    live, sizes = decoder(name, **NEEDED_KEYS.get(name, {})), []
    for now in range(400):
        for message in VALID:
            # Each round brings new devices, by their labels and their ids.
            renamed = message.replace(b": 7,", b": %d," % now).replace(b"ST-1", b"ST-%d" % now)
            live.message(renamed, now)
            live.message(b"mast%d %s" % (now, message), now)
        if now in (199, 399):
            sizes.append(size(live))
    assert sizes[1] < sizes[0] + 2000
    for start in VALID:
        live.chunk(start[:8], 400)
        for _ in range(8):
            live.chunk(b"7" * 20_000, 400)
        assert size(live) < sizes[1] + 100_000


def outcome(path, name=None):
    try:
        return list(read_file(path, FileOptions(format=name)))
    except UserError as error:
        return str(error)


@pytest.mark.parametrize(("folder", "name"), FOLDERS.items())
def test_every_capture_is_detected(shared, folder, name):
    paths = sorted((shared / "captures" / folder).iterdir())
    assert name in MODULES
    assert paths
    for path in paths:
        assert outcome(path) == outcome(path, name), path.name


def test_raw_davis_packets_are_detected(shared, tmp_path):
    text = shared / "captures/davis/loop-loop2.hex"
    (tmp_path / "raw").write_bytes(bytes.fromhex(text.read_text()))
    speeds = [item.speed for item in outcome(tmp_path / "raw") if isinstance(item, Reading)]
    assert speeds == pytest.approx([0.44704, 0, 0, 0, 0.44704])
