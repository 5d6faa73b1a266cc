"""A stand-in for MET Norway and Open-Meteo, in the shapes of their real answers."""

import json
import threading
import time
from datetime import UTC, datetime
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

HOUR = 3600


def stamp(unix_time):
    return f"{datetime.fromtimestamp(unix_time, UTC):%Y-%m-%dT%H:%M:%SZ}"


def met_norway(first, winds):
    """`winds` holds a mean and a gust for each hour."""
    names = ("wind_speed", "wind_speed_of_gust")
    details = [{k: v for k, v in zip(names, w, strict=True) if v is not None} for w in winds]
    series = [
        {"time": stamp(first + i * HOUR), "data": {"instant": {"details": each}}}
        for i, each in enumerate(details)
    ]
    return {"properties": {"meta": {"units": dict.fromkeys(names, "m/s")}, "timeseries": series}}


def open_meteo(first, winds):
    return {
        "utc_offset_seconds": 0,
        "hourly_units": {"time": "iso8601", "wind_speed_10m": "m/s", "wind_gusts_10m": "m/s"},
        "hourly": {
            "time": [stamp(first + i * HOUR)[:16] for i in range(len(winds))],
            "wind_speed_10m": [mean for mean, _ in winds],
            "wind_gusts_10m": [gust for _, gust in winds],
        },
    }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers))
        body = server.body if isinstance(server.body, bytes) else json.dumps(server.body).encode()
        body = b"" if server.status == 304 else body
        now = time.time() + server.ahead
        self.send_response_only(server.status)
        self.send_header("Date", formatdate(now, usegmt=True))
        self.send_header("Expires", formatdate(now + 2400, usegmt=True))
        self.send_header("Last-Modified", server.modified)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


class Provider(ThreadingHTTPServer):
    status, body, ahead, modified = 200, b"", 0, "Mon, 20 Jul 2020 11:44:31 GMT"

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.requests = []
        self.url = f"http://127.0.0.1:{self.server_port}"

    def table(self, name="met-norway", terms='contact = "safety@example.org"'):
        place = "latitude = 52.123456\nlongitude = 5.1"
        return f'[forecast]\nprovider = "{name}"\n{place}\nserver = "{self.url}"\n{terms}\n'


@pytest.fixture
def provider():
    with Provider() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
