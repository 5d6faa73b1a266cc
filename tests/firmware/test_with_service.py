"""The firmware under MicroPython in real time, with real Mosquitto and the real service."""

import signal
import subprocess
from threading import Thread

import pytest
from paho.mqtt import subscribe

from tests.support.basics import nmea, wait_for
from tests.support.service import site_text

TOPIC = "windguard-bridge/mast"
BREEZE, STORM = [[0, 5]], [[0, 45]]  # 3.3 and 30 m/s with SparkFun cups


def over_wifi(mosquitto):
    return {"WIFI_NAME": "site", "BROKER": "127.0.0.1", "BROKER_PORT": mosquitto.port}


def reaches(service, level):
    wait_for(lambda: service.status()["level"] == level, 40)


def test_a_storm_over_usb_evacuates(board, serve, terminal):
    service = serve(site_text(f"serial://{terminal.path}?baud=115200"))
    board.start(subprocess.PIPE, hertz=BREEZE)
    cable = Thread(target=lambda: [terminal.write(line) for line in board.process.stdout])
    cable.start()
    try:
        reaches(service, "normal")
        board.change(hertz=STORM)
        reaches(service, "evacuate")
    finally:
        board.stop()
        cable.join()


@pytest.mark.parametrize("lost", ["wifi", "broker", "answers"])
def test_a_peak_during_a_gap_evacuates_afterwards(board, serve, mosquitto, lost):
    service = serve(site_text(f"mqtt://127.0.0.1:{mosquitto.port}/{TOPIC}"))
    board.start(subprocess.PIPE, settings=over_wifi(mosquitto), hertz=BREEZE)
    reaches(service, "normal")
    if lost == "wifi":
        board.change(wifi=[[0, False]])
    elif lost == "broker":
        mosquitto.stop()
    else:
        mosquitto._process.send_signal(signal.SIGSTOP)  # the connection stays open, and is dead

    # USB goes on through the gap, and tells how far the storm has come.
    speeds = (float(line.split(b",")[3]) for line in board.process.stdout if b"MWV" in line)
    board.change(hertz=STORM)
    for _ in range(13):
        next(speed for speed in speeds if speed > 25)
    board.change(hertz=BREEZE)
    for _ in range(13):
        next(speed for speed in speeds if speed < 6)
    assert service.status()["level"] != "evacuate"

    if lost == "wifi":
        board.change(wifi=[])
    elif lost == "broker":
        mosquitto.start()
    else:
        mosquitto._process.send_signal(signal.SIGCONT)
    reaches(service, "evacuate")


def test_it_logs_in_retains_no_wind_and_leaves_a_will(board, mosquitto):
    login = {"username": "mast", "password": "wïnd" * 30}
    mosquitto.secure(user="mast", password=login["password"])
    settings = over_wifi(mosquitto) | {"BROKER_USER": "mast", "BROKER_PASSWORD": login["password"]}
    board.start(settings=settings)

    def first(topic):
        return subscribe.simple(topic, hostname="127.0.0.1", port=mosquitto.port, auth=login)

    assert first(TOPIC).payload == nmea("WIMWV,,R,0.00,M,A")
    assert not first(TOPIC).retain
    assert first(f"{TOPIC}/status").payload == b"online"
    board.stop()
    wait_for(lambda: first(f"{TOPIC}/status").payload == b"offline")
