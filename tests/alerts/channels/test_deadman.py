import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from tests.alerts.channels.outlets import ODD_STRUCTURE, Host, alert, connect, failure, status
from tests.support.basics import wait_for
from tests.support.service import site_text
from windguard.alerts.alert import Kind
from windguard.alerts.channels import deadman


@pytest.fixture
def watcher():
    watcher = SimpleNamespace(pings=[], status=200)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            watcher.pings.append(self.path)
            self.send_response(watcher.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        watcher.url = f"http://127.0.0.1:{server.server_port}/s3cret?status=up"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield watcher
        server.shutdown()


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(deadman, "time", clock)
    return clock


def test_pings_come_at_their_pace_and_only_while_the_monitor_runs(watcher, clock):
    host, times = Host(), []
    channel = connect(host, type="deadman", url=watcher.url)
    for clock.now in range(200):
        host.present = None if 70 <= clock.now < 150 else status()
        channel.tick()
        times += [clock.now] * (len(watcher.pings) - len(times))
    assert times == [0, 30, 60, 150, 180]
    assert set(watcher.pings) == {"/s3cret?status=up"}


def test_a_test_does_not_vouch_for_a_stalled_monitor(watcher):
    host, test = Host(), alert(kind=Kind.TEST, level=None)
    channel = connect(host, type="deadman", url=watcher.url)
    channel.send(test)
    host.present = None
    assert "not running" in failure(channel.send, test)
    assert len(watcher.pings) == 1


def test_a_failure_stands_until_an_earlier_retry_gets_through(watcher, clock, caplog):
    caplog.set_level(1)
    channel = connect(Host(), type="deadman", url=watcher.url, every_seconds=300)
    watcher.status = 404
    for clock.now in range(15):
        assert "404" in failure(channel.tick)
    watcher.status, clock.now = 200, 15
    channel.tick()
    assert len(watcher.pings) == 2
    assert "s3cret" not in caplog.text


def test_the_service_pings_and_tells_nothing_of_the_site(watcher, serve, anemometer):
    table = f'[[alerts]]\ntype = "deadman"\nurl = "{watcher.url}"'
    anemometer.blow(25)
    service = serve(site_text(anemometer.source, structure=ODD_STRUCTURE, more=table))
    assert wait_for(lambda: watcher.pings)[0] == "/s3cret?status=up"
    assert "s3cret" not in service.output.read_text() + str(service.status())
