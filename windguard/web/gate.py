"""Finds out who sends a request, and whether they may."""

import asyncio
import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from fastapi import Request

from windguard.language import phrase
from windguard.service import Service
from windguard.store import StoreError
from windguard.store.accounts import Role, User
from windguard.web.refusals import RequestError

RECHECK_SECONDS = 2.0
PAGE_HEADER = "X-WindGuard"


def cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and a demo must not sign an officer out."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"windguard_{port}" if port.isascii() and port.isdigit() else "windguard"


def require_own_page(request: Request) -> None:
    """Another origin can add a header only after a CORS preflight, and none is ever granted."""
    if PAGE_HEADER not in request.headers:
        raise RequestError(403, phrase("web.cross_site"))


@dataclass
class _Known:
    user: User | None
    checked: float
    recheck: asyncio.Task[None] | None = None


class Gate:
    """Remembers good tokens, so that a slow or broken database locks no officer out."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._known: dict[bytes, _Known] = {}
        # Its own threads: a flood of wrong tokens must not hold up commands.
        self._threads = ThreadPoolExecutor(2, "tokens")

    async def admit(self, request: Request, needed: Role, patience: float = 1.0) -> User:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.casefold() != "bearer":
            token = request.cookies.get(cookie_name(request), "")
            if token and request.method != "GET":
                require_own_page(request)
        if not token:
            raise RequestError(401, phrase("web.sign_in"))
        user = await self.identify(token.strip(), patience)
        if not user.role.allows(needed):
            raise RequestError(403, phrase("web.wrong_role", needed=needed, role=user.role))
        return user

    async def identify(self, token: str, patience: float = 1.0) -> User:
        """For a token seen before, waits at most `patience` seconds for the database."""
        key = hashlib.sha256(token.encode()).digest()
        if known := self._known.get(key):
            if not known.recheck and time.monotonic() - known.checked > RECHECK_SECONDS:
                known.recheck = asyncio.create_task(self._recheck(token, known))
            if known.recheck and patience:
                await asyncio.wait([known.recheck], timeout=patience)
            user = known.user
        elif user := await self._look_up(token):
            self._known[key] = _Known(user, time.monotonic())
        if user is None:
            raise RequestError(401, phrase("web.unknown_token"))
        return user

    async def _look_up(self, token: str) -> User | None:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, self._service.accounts.identify, token)

    async def _recheck(self, token: str, known: _Known) -> None:
        try:
            known.user = await self._look_up(token)
        except StoreError:
            pass  # The service reports the fault; the last answer stands.
        finally:
            known.checked, known.recheck = time.monotonic(), None
