"""The overview's routes."""

import base64
import hmac
import threading
from collections.abc import Awaitable, Callable
from pathlib import Path

import psycopg
from fastapi import FastAPI, Request, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from windguard.fleet.overview.summary import Summary, summarise, urgency

_PAGE = Path(__file__).parent / "page"
_PACKAGE = Path(__file__).parents[2]
# The phone page lends its colours and shapes. A wheel carries it, and a checkout has it beside.
_PHONE_PLACES = (_PACKAGE / "web" / "phone", _PACKAGE.parent / "dashboards" / "phone")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="WindGuard fleet", charset="UTF-8"'}
_DATABASE_SECONDS = 3
_CONNECTIONS = 4
_SITES = "SELECT id, name, level, status, extract(epoch FROM now() - heard_at)::float8 FROM sites"


def create_app(database_url: str, password: str | None, healthy: Callable[[], bool]) -> FastAPI:
    """`healthy` tells whether the collector hears the broker, and can store what it hears."""
    app = FastAPI(openapi_url=None)
    app.add_middleware(GZipMiddleware)
    turns = threading.Semaphore(_CONNECTIONS)

    @app.middleware("http")
    async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        if password and not _gives(password, request.headers.get("authorization", "")):
            detail = "Give the fleet's password, with any user name."
            response: Response = JSONResponse({"detail": detail}, 401, _CHALLENGE)
        else:
            response = await answer(request)
        response.headers.update(_HEADERS)
        return response

    @app.get("/api/v1/sites")
    def sites() -> Response:
        unreadable = JSONResponse({"detail": "The database cannot be read."}, 503)
        # A database that hangs must not collect every thread and connection.
        if not turns.acquire(timeout=_DATABASE_SECONDS):
            return unreadable
        try:
            return JSONResponse({"sites": _read(database_url), "broker": healthy()})
        except psycopg.Error:
            return unreadable
        finally:
            turns.release()

    app.mount("/phone", StaticFiles(directory=next(filter(Path.is_dir, _PHONE_PLACES))))
    app.mount("/", StaticFiles(directory=_PAGE, html=True))
    return app


def _gives(password: str, authorization: str) -> bool:
    scheme, _, encoded = authorization.partition(" ")
    try:
        given = base64.b64decode(encoded).partition(b":")[2]
    except ValueError:
        return False
    return scheme.lower() == "basic" and hmac.compare_digest(given, password.encode())


def _read(database_url: str) -> list[Summary]:
    with psycopg.connect(database_url, connect_timeout=_DATABASE_SECONDS) as connection:
        connection.execute(f"SET LOCAL statement_timeout = '{_DATABASE_SECONDS}s'")
        rows = connection.execute(_SITES).fetchall()
    return sorted((summarise(*row) for row in rows), key=urgency)
