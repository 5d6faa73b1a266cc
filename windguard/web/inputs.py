"""Limits a request's size, and reads its body or query into a strict model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from fastapi import Request
from pydantic import ValidationError
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from windguard.language import phrase
from windguard.schema import Table
from windguard.service import Service
from windguard.web.refusals import RequestError, refusal

MAX_BODY = 64 * 1024
_ANNOUNCE_A_BODY = frozenset((b"content-length", b"transfer-encoding"))

T = TypeVar("T", bound=Table)


async def _whole_body(request: Request) -> bytes:
    too_large = RequestError(413, phrase("web.too_large", kib=MAX_BODY // 1024))
    if int(request.headers.get("content-length", 0)) > MAX_BODY:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BODY:
                raise too_large
    except ClientDisconnect:
        raise RequestError(400, phrase("web.cut_off")) from None
    return bytes(body)


def limit_bodies(app: ASGIApp, service: Service) -> ASGIApp:
    """Stands before every route, so that the limit also holds for one that ignores its body."""

    async def limited(scope: Scope, receive: Receive, send: Send) -> None:
        if _ANNOUNCE_A_BODY.isdisjoint(name for name, _ in scope["headers"]):
            await app(scope, receive, send)
            return
        try:
            body = await _whole_body(Request(scope, receive))
        except RequestError as error:
            await refusal(error, service)(scope, receive, send)
            return
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await app(scope, replay, send)

    return limited


@contextmanager
def _validating() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        # Values are not repeated: one may be a token.
        problems = (
            ": ".join([*map(str, problem["loc"]), problem["msg"].removeprefix("Value error, ")])
            for problem in error.errors()
        )
        raise RequestError(422, phrase("web.invalid", problems="; ".join(problems))) from None


async def read_body(request: Request, model: type[T]) -> T:
    """The body is JSON whatever its Content-Type says, so a plain `curl -d` works."""
    body = await request.body()
    with _validating():
        return model.model_validate_json(body.strip() or b"{}", strict=True)


def read_query(request: Request, model: type[T]) -> T:
    with _validating():
        return model.model_validate(dict(request.query_params))
