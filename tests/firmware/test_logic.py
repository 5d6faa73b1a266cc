"""The firmware under MicroPython, on a simulated clock. Every pulse bounces, and the ticks wrap."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import mean

import pytest

from tests.support.basics import nmea

BIN = Path(sys.executable).parent
NO_WIFI = {"settings": {"WIFI_NAME": "site", "BROKER": "127.0.0.1"}, "wifi": [[0, False]]}


def fields(output, kind):
    return [line[:-3].split(",")[1:] for line in output.splitlines() if line.startswith(f"${kind}")]


def speeds(output):
    return [float(sentence[2]) for sentence in fields(output, "WIMWV")]


@pytest.mark.parametrize("speed", [3, 30, 75])
@pytest.mark.parametrize(
    ("cups", "slope", "offset"),
    [
        ("SparkFun", 2.4 / 3.6, 0),
        ("davis-6410", 2.25 * 0.44704, 0),
        ("inspeed-vortex", 2.5 * 0.44704, 0),
        ("nrg-40h", 0.765, 0.35),
        ([0.5, 0.2], 0.5, 0.2),
    ],
)
def test_each_preset_reads_true(board, cups, slope, offset, speed):
    run = board.run(settings={"CUPS": cups}, hertz=[[0, (speed - offset) / slope]], seconds=20)
    assert len(speeds(run.stdout)) == 80
    assert mean(speeds(run.stdout)) == pytest.approx(speed, abs=0.12)


def test_a_calm_is_zero_and_counting_resumes_after_half_the_tick_range(board):
    read = speeds(board.run(settings={"CUPS": "nrg-40h"}, hertz=[[600, 4]], seconds=601).stdout)
    assert read == [0] * 2400 + [3.41] * 4


def test_a_chattering_line_is_invalid_and_not_calm(board):
    lines = board.run(hertz=[[0, 400]], seconds=2).stdout.splitlines()
    assert set(lines[1:]) == {"$WIMWV,,R,,M,V*37"}


@pytest.mark.parametrize(
    ("vane", "share", "angle"),
    [
        ("sparkfun", 3.84 / 5, "0.0"),
        ("sparkfun", 0.45 / 5, "90.0"),
        ("sparkfun", 1.40 / 5, "180.0"),
        ("sparkfun", 4.62 / 5, "270.0"),
        ("sparkfun", 1, ""),
        ("sparkfun", 0, ""),
        ("potentiometer", 0.25, "90.0"),
        ("", 0.25, ""),
    ],
)
def test_usb_and_rs485_carry_the_vane(board, vane, share, angle):
    run = board.run(settings={"VANE": vane, "RS485_TX_PIN": 4}, vane=share, seconds=0.3)
    assert run.stdout == run.stderr == nmea(f"WIMWV,{angle},R,0.00,M,A").decode().replace("\r", "")


def test_a_gust_inside_a_stall_is_rebuilt_and_not_sent_as_live(board):
    gust = [[0, 6], [1, 45], [4, 6]]
    run = board.run(**NO_WIFI, hertz=gust, join_blocks_ms=[[0, 7000]], seconds=8)
    assert max(speeds(run.stdout)) < 6
    peak, _, age = fields(run.stdout, "PWGDP")[0]
    assert float(peak) == pytest.approx(30, abs=0.5)
    assert float(age) == pytest.approx(3.25, abs=0.25)


def test_the_watchdog_bites_a_hang_but_not_a_missing_network(board):
    assert len(speeds(board.run(**NO_WIFI, seconds=60).stdout)) == 240
    assert board.run(join_blocks_ms=[[15, 9000]]).stdout.endswith("WATCHDOG\n")


def test_old_peaks_hide_no_recent_one_in_a_long_gap(board):
    script = """
import json
from gaps import Gaps
from wind import Sample
gaps, gusts = Gaps(), {400: 40, 6000: 30, 7000: 20, 7800: 25}
for n in range(1, 8000):
    gaps.missed(Sample(n, 0, gusts.get(n, 0), None))
print(json.dumps([gaps.sent(Sample(n, 0, 0, None)).decode() for n in range(8000, 8200)]))
"""
    output = subprocess.check_output([BIN / "micropython", "-c", script], cwd=board.firmware)
    sent = [line.encode() for line in json.loads(output)]
    assert sent[:3] == [nmea("PWGDP,30.00,,500.00"), nmea("PWGDP,25.00,,50.25"), b""]
    assert any(sent[20:120])
    assert not any(sent[125:])


@pytest.mark.parametrize(
    "wrong",
    [{"CUPS": "davies"}, {"CUPS": [0, 0]}, {"VANE": "x"}, {"BROKER": "localhost"}, {"TOPIC": "#"}],
)
def test_a_wrong_setting_is_named_and_no_wind_is_sent(board, wrong):
    output = board.run(settings=NO_WIFI["settings"] | wrong, wifi=[[0, False]]).stdout
    assert f"set {next(iter(wrong))} in settings.py" in output
    assert "$" not in output


def test_every_file_compiles_for_a_board(board, tmp_path):
    for source in board.firmware.glob("*.py"):
        subprocess.run([BIN / "mpy-cross", "-o", tmp_path / f"{source.stem}.mpy", source])
    assert len(list(tmp_path.glob("*.mpy"))) == len(list(board.firmware.glob("*.py"))) > 0
