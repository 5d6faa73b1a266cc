"""Every way to spell a request gets the same answer, whichever parser reads it."""

import json
import resource
import socket
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.service import RunningService, site_text

STATUS = b"GET /api/v1/status HTTP/1.1\r\nHost: box\r\n\r\n"
LAST = b"GET /api/v1/words HTTP/1.1\r\nHost: box\r\nConnection: close\r\n\r\n"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    text = site_text(f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}")
    running = RunningService(tmp_path_factory.mktemp("protocol") / "site", text)
    running.start()
    yield running
    running.kill()
    running.client.close()


def answers_to(service, *pieces):
    received = b""
    with socket.create_connection(("127.0.0.1", service.port), 30) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(ConnectionError):
            for piece in pieces:
                link.sendall(piece)
            while data := link.recv(65536):
                received += data
    return received


@pytest.mark.parametrize("first", [None, "/api/v1/status"])
def test_a_body_counts_though_the_client_offers_an_upgrade(service, first):
    """Java's client does that. Without its body, a late tap would silence the newest alarm."""
    assert service.act("evacuate", reason="a tear in the roof").status_code in (200, 409)
    alarm = service.structure()["alarm"]
    headers = {
        "Authorization": f"Bearer {service.token()}",
        "Connection": "Upgrade, HTTP2-Settings",
        "Upgrade": "h2c",
        "HTTP2-Settings": "",
    }
    with closing(HTTPConnection("127.0.0.1", service.port, timeout=30)) as connection:
        if first:
            connection.request("GET", first)
            connection.getresponse().read()
        body = json.dumps({"alarm": alarm + 1})
        connection.request("POST", "/api/v1/structures/main/acknowledge", body, headers)
        assert connection.getresponse().status == 409
    card = service.structure()
    assert (card["level"], card["acknowledged"]) == ("evacuate", False)


@pytest.mark.parametrize(
    "pieces",
    [
        [STATUS + STATUS + LAST],
        [STATUS, STATUS, LAST],
        [STATUS, STATUS[:20], STATUS[20:], LAST],
        [bytes([byte]) for byte in STATUS + STATUS + LAST],
        [STATUS.replace(b"box", "bøx".encode()), STATUS, LAST],
    ],
    ids=["at once", "one by one", "cut", "dribbled", "not ascii"],
)
def test_requests_are_answered_in_order_however_they_arrive(service, pieces):
    _, *answers = answers_to(service, *pieces).split(b"HTTP/1.1 ")
    assert [answer[:3] for answer in answers] == [b"200"] * 3
    assert [b'"words":' in answer for answer in answers] == [False, False, True]


def test_a_request_behind_a_slow_answer_waits_its_turn(service):
    slow = b"GET /api/v1/events HTTP/1.1\r\nHost: box\r\nAuthorization: Bearer wrong\r\n\r\n"
    with socket.create_connection(("127.0.0.1", service.port), 30) as link:
        link.sendall(slow)
        service.status()  # The server has read the first by now, and looks its token up.
        link.sendall(LAST)
        _, *answers = link.makefile("rb").read().split(b"HTTP/1.1 ")
    assert [answer[:3] for answer in answers] == [b"401", b"200"]


def test_endless_headers_are_cut_off(service):
    endless = [b"X-Filler: " + b"a" * 4000 + b"\r\n"] * 500
    received = answers_to(service, STATUS, STATUS[:-2], *endless, b"Connection: close\r\n\r\n")
    assert received.count(b"HTTP/1.1 200") <= 1
    assert service.status()["structures"]


def test_idle_connections_take_neither_the_alarm_nor_the_page(serve, anemometer, webhook):
    anemometer.blow(5)
    hook = f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"'
    running = serve(site_text(anemometer.source, more=hook))
    # What systemd gives a service.
    resource.prlimit(running.process.pid, resource.RLIMIT_NOFILE, (1024, 1024))
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    unread = b"GET /js/main.js HTTP/1.1\r\nHost: box\r\n\r\n" * 3
    with ExitStack() as idle:
        phone = idle.enter_context(closing(HTTPConnection("127.0.0.1", running.port, timeout=30)))
        for number in range(1200):
            link = idle.enter_context(socket.create_connection(("127.0.0.1", running.port), 30))
            link.sendall(unread if number % 50 == 0 else STATUS[:-2] if number % 2 else b"")
            if number % 100 == 0:
                # It raises if its connection was closed.
                phone.request("GET", "/api/v1/status")
                phone.getresponse().read()
        anemometer.blow(30)
        wait_for(lambda: "evacuate" in [alert["level"] for alert in webhook.received])
        assert b'"level":"evacuate"' in answers_to(running, STATUS, LAST)
    assert "Traceback" not in running.output.read_text()
