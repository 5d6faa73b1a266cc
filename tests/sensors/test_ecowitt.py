import socket
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.stations import decoded, winds
from tests.support.streams import decoder, said
from windguard.errors import UserError
from windguard.sensors.transports.upload import MOST_CLIENTS

WIND = "windspeedmph=10&windgustmph=20&maxdailygust=60"


@pytest.fixture
def port():
    return free_port()


def upload(port, target, body=None):
    client = HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        client.request("POST" if body else "GET", target, body)
        return client.getresponse().status
    finally:
        client.close()


@pytest.mark.parametrize(
    ("name", "lines", "figures"),
    [
        ("ecowitt-post-bodies", 3, (3, 1.198, 1.033, 5.302, 3.134)),
        ("wu-query-gw1000", 1, (1, 0, 0, 2.602, 2.602)),
        ("wu-queries-mixed", 7, (3, 0.894, 0.566, 0.983, 0.656)),
    ],
)
def test_captures_from_a_file_and_in_pieces_over_http(
    shared, station_feed, port, name, lines, figures
):
    path = shared / f"captures/ecowitt-wu/{name}.txt"
    _, readings = station_feed("ecowitt", f"http://127.0.0.1:{port}", key="s3cret")
    for body in path.read_bytes().splitlines():
        request = b"POST /s3cret/ HTTP/1.1\nContent-Length: %d\n\n%s" % (len(body), body)
        with socket.create_connection(("127.0.0.1", port), 30) as client:
            for at in range(0, len(request), 37):
                client.sendall(request[at : at + 37])
            assert client.recv(200).endswith(b"success\n")
    found, _ = decoded(path)
    assert len(found) == lines
    for valid in (winds(found), readings):
        speeds, gusts, count = [w.speed for w in valid], [w.gust for w in valid], len(valid)
        seen = (count, max(speeds), sum(speeds) / count, max(gusts), sum(gusts) / count)
        assert seen == pytest.approx(figures, abs=0.001)


def test_only_the_key_is_accepted(station_feed, port, monkeypatch):
    monkeypatch.setenv("STATION_KEY", "s3cret")
    feed, readings = station_feed("ecowitt", f"http://127.0.0.1:{port}", key_env="STATION_KEY")
    for wrong in ("", "PASSKEY=&", "PASSKEY=s3cre&", "ID=s3cret&", "PASSWORD=%C3%BC&"):
        assert upload(port, "/data/report/", wrong + WIND) == 403
    assert readings == []
    assert "wrong key" in said(feed)
    assert upload(port, "/data/report/", f"PASSKEY=s3cret&{WIND}") == 200
    assert upload(port, f"/updateweatherstation.php?ID=a&PASSWORD=s3cret&{WIND}") == 200
    assert [wind.gust for wind in readings] == pytest.approx([8.9408] * 2)
    assert upload(port, "/", WIND) == 403
    assert said(feed) == ""
    with pytest.raises(UserError, match="key_env"):
        station_feed("ecowitt", f"http://127.0.0.1:{port}", key="")


def test_slow_and_large_uploads_do_not_block_it(station_feed, port):
    _, readings = station_feed("ecowitt", f"http://127.0.0.1:{port}", key="s3cret")
    with ExitStack() as stack:
        for _ in range(MOST_CLIENTS + 5):
            stack.enter_context(socket.create_connection(("127.0.0.1", port))).sendall(b"POST /")
        assert upload(port, "/s3cret", WIND + "&x=" + "x" * 65536) == 413
        assert upload(port, "/s3cret", WIND) == 200
    assert len(wait_for(lambda: readings)) == 1


def test_repeats_battery_and_a_gateway_without_wind():
    live = decoder("ecowitt")
    form = f"{WIND}&dateutc=2016-1-4+21:2:35&wh65batt=1&interval=16".encode()
    (wind,) = live.message(form, 0) + live.message(form, 1)
    assert (wind.interval, "battery" in said(live)) == (16, True)
    assert winds(live.message(b"tempf=50&wh65batt=0", 16)) == []
    assert said(live) == ""
