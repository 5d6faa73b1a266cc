"""Reads a request's body or query into a strict model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from fastapi import Request
from pydantic import ValidationError
from starlette.requests import ClientDisconnect

from windguard.language import phrase
from windguard.schema import Table
from windguard.web.refusals import RequestError

MAX_BODY = 64 * 1024

T = TypeVar("T", bound=Table)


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
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BODY:
                raise RequestError(413, phrase("web.too_large", kib=MAX_BODY // 1024))
    except ClientDisconnect:
        raise RequestError(400, phrase("web.cut_off")) from None
    with _validating():
        return model.model_validate_json(body.strip() or b"{}", strict=True)


def read_query(request: Request, model: type[T]) -> T:
    with _validating():
        return model.model_validate(dict(request.query_params))
