"""The page's sign-in: a token is traded for a cookie that scripts cannot read."""

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse

from windguard.schema import Table
from windguard.store.accounts import Role, User
from windguard.web.gate import Gate, cookie_name, require_own_page
from windguard.web.inputs import read_body
from windguard.web.refusals import RequestError

COOKIE_SECONDS = 90 * 24 * 3600


class SignIn(Table):
    token: str


def _answer(user: User | None) -> JSONResponse:
    return JSONResponse({"user": user and {"name": user.name, "role": user.role}})


def session_routes(gate: Gate) -> APIRouter:
    router = APIRouter()

    @router.get("/session")
    async def who(request: Request) -> JSONResponse:
        try:
            return _answer(await gate.admit(request, Role.VIEWER))
        except RequestError:
            return _answer(None)

    @router.post("/session")
    async def sign_in(request: Request) -> JSONResponse:
        require_own_page(request)
        token = (await read_body(request, SignIn)).token
        response = _answer(await gate.identify(token))
        response.set_cookie(
            cookie_name(request),
            token,
            max_age=COOKIE_SECONDS,
            httponly=True,
            samesite="strict",
            secure=request.url.scheme == "https",
        )
        return response

    @router.delete("/session")
    async def sign_out(request: Request) -> JSONResponse:
        require_own_page(request)
        response = _answer(None)
        response.delete_cookie(cookie_name(request))
        return response

    return router
