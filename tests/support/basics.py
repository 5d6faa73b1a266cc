"""What most tests of real processes need."""

import socket
import subprocess
import sys
import time
from functools import reduce

WINDGUARD = [sys.executable, "-m", "windguard"]


def windguard(*arguments, **options):
    command = [*WINDGUARD, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=30):
    """Returns the first true result of `condition`. The time limit only bounds a failure."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {result!r}"
        time.sleep(0.02)
    return result


def nmea(body):
    return f"${body}*{reduce(lambda a, b: a ^ b, body.encode()):02X}\r\n".encode()


def mwv(speed, direction=240, unit="M", status="A"):
    return nmea(f"WIMWV,{direction},R,{speed},{unit},{status}")
