"""The page's sign-in: a token or an invitation is traded for a cookie that scripts cannot read."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse

from windguard.errors import UserError
from windguard.language import phrase
from windguard.monitor.commands import NotFoundError
from windguard.schema import Table
from windguard.service import Service
from windguard.store import invites
from windguard.store.accounts import MAX_NAME_LENGTH, Role, User, tidy_name
from windguard.web.gate import Gate, cookie_name, require_own_page
from windguard.web.inputs import read_body
from windguard.web.refusals import RequestError

COOKIE_SECONDS = 90 * 24 * 3600


class SignIn(Table):
    token: str


class Joining(Table):
    code: str
    name: str = ""


def checked_name(name: str) -> str:
    try:
        return tidy_name(name)
    except UserError:
        raise RequestError(422, phrase("access.bad_name", most=MAX_NAME_LENGTH)) from None


def _answer(user: User | None) -> JSONResponse:
    return JSONResponse({"user": user and {"name": user.name, "role": user.role}})


def _with_cookie(request: Request, user: User | None, token: str = "") -> JSONResponse:
    response = _answer(user)
    response.set_cookie(
        cookie_name(request),
        token,
        max_age=COOKIE_SECONDS if user else 0,
        httponly=True,
        samesite="strict",
        secure=request.url.scheme == "https",
    )
    return response


def session_routes(gate: Gate) -> APIRouter:
    router = APIRouter()

    @router.get("/session")
    async def who(request: Request) -> JSONResponse:
        try:
            return _answer(await gate.admit(request, Role.VIEWER))
        except RequestError as error:
            if error.status != 401:
                raise
            return _answer(None)

    @router.post("/session")
    async def sign_in(request: Request) -> JSONResponse:
        require_own_page(request)
        token = (await read_body(request, SignIn)).token
        if user := await gate.holder(token):
            return _with_cookie(request, user, token)
        gate.count_wrong(request)
        raise RequestError(401, phrase("web.unknown_token"))

    @router.delete("/session")
    async def sign_out(request: Request) -> JSONResponse:
        require_own_page(request)
        return _with_cookie(request, None)

    return router


def joining_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()
    # Anyone may ask, so these get a thread of their own, and only a good code gets to write.
    thread = ThreadPoolExecutor(1, "invitations")

    async def opened(request: Request) -> tuple[Joining, invites.Invitation]:
        require_own_page(request)
        body = await read_body(request, Joining)
        loop = asyncio.get_running_loop()
        try:
            return body, await loop.run_in_executor(
                thread, invites.look, service.database, body.code
            )
        except NotFoundError:
            gate.count_wrong(request)
            raise

    @router.post("/session/invitation")
    async def look(request: Request) -> JSONResponse:
        _, invitation = await opened(request)
        return JSONResponse({"name": invitation.name, "role": invitation.role})

    @router.post("/session/join")
    async def join(request: Request) -> JSONResponse:
        body, invitation = await opened(request)
        name = invitation.name or checked_name(body.name)
        token = await asyncio.to_thread(invites.accept, service.database, body.code, name)
        return _with_cookie(request, await gate.identify(token), token)

    return router
