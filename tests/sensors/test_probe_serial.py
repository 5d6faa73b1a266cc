"""Probing pseudo-terminals. No test opens a real port."""

import binascii
import os
import select
import struct
import termios
import threading
import tomllib
import tty
from types import SimpleNamespace

import pytest
import serial

from tests.support.basics import mwv, nmea, windguard
from windguard.language import Voice
from windguard.sensors.config import parse_sensor
from windguard.sensors.probe import Port, line, ports, probe_ports, probe_source
from windguard.sensors.probe.site_lines import site_lines

NOISE = b"\xf8\x80\x00\xfe\n7\n\x9e\x86\xe0\x18\xf8\x80"
GILL = b"\x02Q,255,017.80,M,00,\x0312\r\n"
VAISALA = b"0R1,Dn=240D,Dm=255D,Dx=270D,Sn=9.1M,Sm=12.4M,Sx=17.8M\r\n"


class Device:
    """Talks or answers at one baud rate. At another it talks noise and understands nothing."""

    def __init__(self, baud, says=b"", answers=None):
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)
        self.received = b""
        self._speed, self._says, self._answers = getattr(termios, f"B{baud}"), says, answers or {}
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def _run(self):
        while not self._stopped.is_set():
            ready = select.select([self._near], [], [], 0.05)[0]
            asked = os.read(self._near, 1024) if ready else b""
            self.received += asked
            if termios.tcgetattr(self._far)[4] != self._speed:
                os.write(self._near, NOISE if self._says else b"")
            else:
                answers = (said for key, said in self._answers.items() if asked.startswith(key))
                os.write(self._near, next(answers, self._says))

    def close(self):
        self._stopped.set()
        self._thread.join()
        os.close(self._near)
        os.close(self._far)


@pytest.fixture
def device(monkeypatch):
    monkeypatch.setattr(line, "SILENT_SECONDS", 0.8)
    made = []
    yield lambda *given, **keys: made.append(Device(*given, **keys)) or made[-1]
    for one in made:
        one.close()


def loop_packet(mph, degrees):
    body = bytearray(b"LOO" + bytes(92) + b"\n\r")
    struct.pack_into("<BBH", body, 14, mph, mph, degrees)
    return bytes(body) + struct.pack(">H", binascii.crc_hqx(body, 0))


def filled_in(finding, **answers):
    text = site_lines([finding], Voice())
    with pytest.raises(tomllib.TOMLDecodeError):
        tomllib.loads(text)
    for key, value in ({"height": 10} | answers).items():
        text = text.replace(f"{key} = ?", f"{key} = {value!r}")
    return parse_sensor(tomllib.loads(text)["sensors"][0], "site")


def test_talkers_are_found_at_their_baud_rates_and_never_written_to(device):
    cases = [("nmea", 38400, mwv(17.8)), ("gill", 9600, GILL), ("vaisala", 19200, VAISALA)]
    devices = [device(baud, says) for _, baud, says in cases]
    result = probe_ports([Port(one.path) for one in devices])
    for (name, baud, _), one, found in zip(cases, devices, result.findings, strict=True):
        assert (found.format, found.source) == (name, f"serial://{one.path}?baud={baud}")
        assert (found.readings[-1].gust or found.readings[-1].speed) == pytest.approx(17.8)
        assert filled_in(found).transport_settings.baud == baud
        assert one.received == b""


def test_the_unit_of_a_bare_number_is_asked_and_noise_is_not_taken_for_one(device):
    one = device(9600, b"88.5\r\n")
    shown = []
    (found,) = probe_source(one.path, show=shown.append).findings
    assert found.unscaled
    assert {finding.readings[-1].speed for finding in shown} == {88.5}
    assert "unit" not in found.keys
    assert filled_in(found, unit="km/h").unit == "km/h"


def test_the_unit_of_a_maximet_is_asked(device):
    one = device(4800, b"\x02Q,255,017.80,253,2024-07-03T09:46:40.0,+12.1,0000,\x0319\r\n")
    (found,) = probe_source(one.path).findings
    assert (found.format, found.unscaled, found.questions[-1].key) == ("gill", True, "unit")


def test_silent_devices_are_asked_but_never_sent_a_star(device, monkeypatch):
    monkeypatch.setattr(line, "SILENT_SECONDS", 1.0)
    davis = device(19200, answers={b"\n": b"\n\r", b"L": b"\x06" + loop_packet(40, 255) * 3})
    vaisala = device(19200, answers={b"0R1": VAISALA})
    cups = device(
        4800, answers={bytes.fromhex("01030000000184 0A"): bytes.fromhex("01030200B23831")}
    )
    devices = [davis, vaisala, cups]
    found = probe_ports([Port(one.path) for one in devices]).findings
    assert [finding.format for finding in found] == ["davis", "vaisala", "modbus"]
    assert found[0].readings[0].speed == pytest.approx(17.88, abs=0.01)
    assert filled_in(found[1]).format_settings.poll
    assert (found[2].unscaled, found[2].readings[0].speed) == (True, 178)
    assert not {"scale", "preset"} & found[2].keys.keys()
    (asked,) = found[2].questions[1:]
    assert filled_in(found[2], **{asked.key: asked.choices[0]}).format == "modbus"
    assert not any(b"*" in one.received for one in devices)


def test_each_failure_has_its_remedy(device, monkeypatch):
    monkeypatch.setattr(line, "_LONGEST_LISTEN", 1.0)
    monkeypatch.setattr(line, "BAUDS", (4800, 9600))
    busy, noisy = device(4800), device(300, GILL)
    compass = device(4800, nmea("HCHDG,98.3,0.0,E,12.6,W"))
    paths = [busy.path, noisy.path, compass.path, "/dev/no-such-port"]
    with serial.Serial(busy.path, exclusive=True):
        result = probe_ports([Port(path) for path in paths])
    said = [Voice().say(problem) for problem in result.problems]
    remedies = ["If that is WindGuard", "baud rate", "speaks nmea", "Nothing is plugged in"]
    assert all(remedy in text for remedy, text in zip(remedies, said, strict=True)), said
    assert noisy.received == b""
    assert "Plug in" in Voice().say(probe_ports([]).problems[0])


def test_missing_rights_name_the_group(monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException(13, "Permission denied")

    monkeypatch.setattr(serial, "Serial", refuse)
    assert "dialout" in Voice().say(probe_ports([Port("/dev/no-such-port")]).problems[0])


def test_a_search_too_short_to_prove_silence_writes_nothing(device, monkeypatch):
    monkeypatch.setattr(line, "SILENT_SECONDS", 600)
    one = device(9600)
    (problem,) = probe_source(one.path, seconds=0.4).problems
    assert (problem.key, one.received) == ("probe.out_of_time", b"")


def test_adapters_without_serial_numbers_are_named_by_their_socket(tmp_path, monkeypatch):
    listed = []
    for number, (vid, serial_number) in enumerate([(0x403, "A1"), (0x1A86, None), (0x1A86, None)]):
        node = tmp_path / f"ttyUSB{number}"
        node.touch()
        for kind, name in (("by-id", f"usb-{vid:x}"), ("by-path", f"socket-{number}")):
            link = tmp_path / kind / name
            link.parent.mkdir(exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(node)
        make = {"vid": vid, "pid": 1, "serial_number": serial_number, "interface": None}
        place = {"device": str(node), "location": f"1-1.{number}", "description": "USB"}
        listed.append(SimpleNamespace(**make, **place))
    monkeypatch.setattr(ports, "LINKS", tmp_path)
    monkeypatch.setattr(ports.list_ports, "comports", lambda: listed)
    names = ["by-id/usb-403", "by-path/socket-1", "by-path/socket-2"]
    assert [port.path for port in ports.serial_ports()] == [str(tmp_path / name) for name in names]
    assert ports.named_port(listed[0].device).path == str(tmp_path / names[0])


def test_the_command_prints_lines_that_load_as_a_site_file(device, tmp_path):
    done = windguard("probe", device(9600, GILL).path)
    assert done.returncode == 0, done.stderr
    assert "17.8 m/s from 255" in done.stdout
    lines = done.stdout[done.stdout.index("[[sensors]]") :].replace("= ?", "= 10")
    site = tmp_path / "site.toml"
    tent = '[[structures]]\nid = "castle"\ngust_limit = "24 mph"\n'
    site.write_text(f'terrain = "II"\n{lines}{tent}')
    loaded = windguard("limits", site)
    assert loaded.returncode == 0, loaded.stderr
