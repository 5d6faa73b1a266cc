"""Turns every reason to refuse a request into a status code and `{"detail": text}`."""

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

from windguard.language import Phrase, phrase
from windguard.monitor.commands import CommandError, InvalidError, NotFoundError, RefusedError
from windguard.service import Service, StalledError
from windguard.store import StoreError


class RequestError(Exception):
    def __init__(self, status: int, why: Phrase, headers: dict[str, str] | None = None) -> None:
        super().__init__(why.key)
        self.status = status
        self.why = why
        self.headers = headers


REFUSED = (RequestError, CommandError, StalledError, StoreError)
_STATUS_OF: dict[type[Exception], int] = {
    NotFoundError: 404,
    RefusedError: 409,
    InvalidError: 422,
}


def _explain(error: Exception) -> tuple[int, Phrase]:
    if isinstance(error, RequestError):
        return error.status, error.why
    if isinstance(error, CommandError):
        return _STATUS_OF[type(error)], error.why
    return 503, phrase("web.stalled" if isinstance(error, StalledError) else "web.store")


def refusal(error: Exception, service: Service) -> JSONResponse:
    status, why = _explain(error)
    headers = error.headers if isinstance(error, RequestError) else None
    if status == 401:
        headers = {"WWW-Authenticate": "Bearer"}
    return JSONResponse({"detail": service.site.voice.say(why)}, status, headers)


def answer_refusals(app: FastAPI, service: Service) -> None:
    async def answer(_request: Request, error: Exception) -> JSONResponse:
        return refusal(error, service)

    for kind in REFUSED:
        app.add_exception_handler(kind, answer)
