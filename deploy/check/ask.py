"""What on-box.sh asks of the installed service. Each function is one check."""

import os
import socket
import sys
import time
from pathlib import Path
from typing import Any

import httpx
from paho.mqtt import MQTTException, publish


def _call(route: str, body: object = None) -> httpx.Response:
    token = Path("/root/token")
    headers = {"Authorization": f"Bearer {token.read_text().strip()}"} if token.exists() else {}
    address = f"http://127.0.0.1/api/v1/{route}"
    answer = httpx.request(
        "POST" if body else "GET", address, json=body, headers=headers, timeout=60
    )
    return answer.raise_for_status()


def status() -> Any:
    return _call("status").json()


def storm() -> None:
    password = Path("/etc/windguard/mqtt-password").read_text().strip()
    login = {"username": "windguard", "password": password}
    for step in range(20):
        speed = 15 + step / 10
        publish.single("wind", speed, hostname="127.0.0.1", auth=login)
        time.sleep(0.25)
    latched()


def anonymous() -> None:
    try:
        publish.single("wind", 0, hostname="127.0.0.1")
    except MQTTException:
        return
    sys.exit("the broker took wind without a password")


def latched() -> None:
    assert status()["level"] == "evacuate"
    assert any(event["level"] == "evacuate" for event in _call("events").json()["events"])


def report() -> None:
    assert _call("report").content.startswith(b"%PDF")


def rename() -> None:
    _call("setup", {"version": _call("setup").json()["version"], "site": {"name": "Renamed"}})


def hardened() -> None:
    """Runs in a copy of the service's unit."""
    import grp

    import gpiozero.pins.lgpio  # noqa: F401
    import serial

    assert {"dialout", "gpio"} <= {grp.getgrgid(group).gr_name for group in os.getgroups()}
    assert "lo" in dict(socket.if_nameindex()).values()
    assert not os.access("/srv/windguard", os.W_OK), "the hardening is not in force"
    sensor, port = os.openpty()
    with serial.Serial(os.ttyname(port), 4800, timeout=5, exclusive=True) as line:
        os.write(sensor, b"12.5\n")
        assert line.readline() == b"12.5\n"


globals()[sys.argv[1]]()
