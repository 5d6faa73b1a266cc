import socket
from contextlib import closing

import pytest

from tests.support.basics import wait_for
from tests.support.service import site_text

# Loaded by the service's own interpreter: breaks one thread, once, when the trigger file appears.
SABOTAGE = """
import os, pathlib, threading
from windguard.service import core, reloading, supervisor
supervisor.LOOK_SECONDS = 0.5
supervisor.UNSOUND_SECONDS = supervisor.LEAST_RUN_SECONDS = 2
trigger = pathlib.Path(os.environ["TRIGGER"])

def broken(original, harm):
    def method(self):
        if trigger.exists():
            trigger.unlink()
            harm()
        original(self)
    return method

{harm}
"""
HARMS = {
    "dead": "reloading.SiteWatch._look = broken(reloading.SiteWatch._look, lambda: 1 / 0)",
    "hung": "core.Service._tick = broken(core.Service._tick, threading.Event().wait)",
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_dead_or_hung_part_is_never_hidden_and_brings_a_fresh_start(
    serve, anemometer, tmp_path, harm
):
    (tmp_path / "sitecustomize.py").write_text(SABOTAGE.format(harm=HARMS[harm]))
    systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    systemd.bind("")
    systemd.settimeout(60)
    environment = {
        "PYTHONPATH": str(tmp_path),
        "TRIGGER": str(tmp_path / "trigger"),
        "NOTIFY_SOCKET": "@" + systemd.getsockname()[1:].decode(),
    }
    with closing(systemd):
        anemometer.blow(30)
        service = serve(site_text(anemometer.source), environment)
        assert [systemd.recv(64), systemd.recv(64)] == [b"READY=1", b"WATCHDOG=1"]
        wait_for(lambda: service.status()["level"] == "evacuate")
        anemometer.blow(1)
        (tmp_path / "trigger").touch()
        wait_for(lambda: systemd.recv(64) == b"READY=1", 90)
    assert (service.status()["level"], service.status()["faults"]) == ("evacuate", [])
    assert "starting afresh" in service.output.read_text()
