import socket
import threading
from contextlib import suppress

from tests.support.basics import mwv, wait_for
from windguard.monitor.readings import Reading
from windguard.sensors.config import parse_sensor
from windguard.sensors.feed import Feed


def test_a_link_that_floods_is_opened_anew_so_that_no_backlog_passes_for_live_wind(monkeypatch):
    monkeypatch.setattr("windguard.sensors.feed._CPU_BURST_SECONDS", 0.1)
    monkeypatch.setattr("windguard.sensors.feed._LONGEST_BACKLOG_SECONDS", 0.5)
    heard = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def flood_then_blow():
            with server.accept()[0] as first, suppress(OSError):
                while True:
                    first.sendall(b"$WIMWV,noise*00\r\n" * 1000)
            with server.accept()[0] as second:
                second.sendall(mwv(12))

        threading.Thread(target=flood_then_blow, daemon=True).start()
        source = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        config = parse_sensor({"id": "mast", "height": 10, "format": "nmea", "source": source}, "")
        feed = Feed(
            config, lambda reports, _: heard.extend(r for r in reports if type(r) is Reading)
        )
        feed.start()
        try:
            assert wait_for(lambda: heard, 90)[0].speed == 12
        finally:
            feed.stop()
