"""The app over a stand-in service, whose monitor and database can be made to fail at will."""

import asyncio
import threading
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from windguard.language import Voice
from windguard.service import StalledError
from windguard.store import StoreError
from windguard.store.accounts import Role, User
from windguard.web import gate
from windguard.web.app import create_app

OFFICER = {"Authorization": "Bearer good"}


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setattr(gate, "RECHECK_SECONDS", -1)
    return SimpleNamespace(
        site=SimpleNamespace(voice=Voice(), public_status=False, alerts=()),
        accounts=SimpleNamespace(
            identify={"good": User("Ann", Role.OFFICER)}.get, load=lambda: None
        ),
        status=lambda: {"level": "normal"},
        command=lambda command, actor: None,
    )


@pytest.fixture
def ask(service):
    """Gives the status code of a request."""
    transport = httpx.ASGITransport(create_app(service))
    client = httpx.AsyncClient(transport=transport, base_url="http://windguard.test/api/v1")
    with asyncio.Runner() as runner:
        yield (
            lambda method, path, headers=OFFICER: (
                runner.run(client.request(method, path, headers=headers)).status_code
            )
        )


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_private_status_needs_a_viewer(ask):
    assert ask("GET", "/status", {}) == 401
    assert ask("GET", "/status") == 200


def test_a_stalled_monitor_never_looks_alive(service, ask):
    service.status = raising(StalledError())
    assert ask("GET", "/status") == 503


def test_a_broken_database_locks_no_known_officer_out(service, ask):
    assert ask("GET", "/status") == 200
    service.accounts.load = raising(StoreError(Path("log"), "full"))
    assert ask("POST", "/structures/main/acknowledge") == 200
    assert ask("GET", "/status", {"Authorization": "Bearer other"}) == 503


def test_status_does_not_wait_for_a_hanging_database(service, ask):
    assert ask("GET", "/status") == 200
    release = threading.Event()
    service.accounts.load = lambda: release.wait(60)
    try:
        assert [ask("GET", "/status") for _ in range(3)] == [200] * 3
    finally:
        release.set()


def test_a_token_that_is_gone_stops_working(service, ask):
    assert ask("POST", "/structures/main/acknowledge") == 200
    service.accounts.load = lambda: setattr(service.accounts, "identify", {}.get)
    assert ask("POST", "/structures/main/acknowledge") == 401
