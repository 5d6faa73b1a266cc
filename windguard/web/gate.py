"""Finds out who sends a request, and whether they may."""

import asyncio
import math
import time
from concurrent.futures import ThreadPoolExecutor

from fastapi import Request

from windguard.language import phrase
from windguard.service import Service
from windguard.store import StoreError
from windguard.store.accounts import Role, User
from windguard.web.guesses import Guesses
from windguard.web.refusals import RequestError

RECHECK_SECONDS = 1.0
LOOK_UP_SECONDS = 5.0
PAGE_HEADER = "X-WindGuard"


def cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and a demo must not sign an officer out."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"windguard_{port}" if port.isascii() and port.isdigit() else "windguard"


def require_own_page(request: Request) -> None:
    """Another origin can add a header only after a CORS preflight, and none is ever granted."""
    if PAGE_HEADER not in request.headers:
        raise RequestError(403, phrase("web.cross_site"))


class Gate:
    """Answers from the tokens in memory, so that a slow or broken database locks no officer out.

    A token is checked before anything is counted, so a good one never meets the rate limit.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._guesses = Guesses()
        # Its own thread: a flood of wrong tokens must not hold up commands.
        self._thread = ThreadPoolExecutor(1, "tokens")
        self._turn = asyncio.Lock()
        self._queued: asyncio.Task[bool] | None = None
        self._recheck: asyncio.Task[bool] | None = None
        self._checked = -math.inf

    async def admit_onlooker(self, request: Request) -> None:
        """For what shows the wind and names nobody."""
        if not self._service.site.public_status:
            await self.admit(request, Role.VIEWER, patience=0)

    async def admit(self, request: Request, needed: Role, patience: float = 1.0) -> User:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        from_cookie = scheme.casefold() != "bearer"
        if from_cookie:
            token = request.cookies.get(cookie_name(request), "")
            if token and request.method not in ("GET", "HEAD"):
                require_own_page(request)
        if not token:
            raise RequestError(401, phrase("web.sign_in"))
        user = await self.holder(token.strip(), patience)
        if user is None:
            # The page of a removed person keeps asking, and must keep hearing "sign in".
            if not (from_cookie and self._guesses.seen_before(token)):
                self.count_wrong(request)
            raise RequestError(401, phrase("web.unknown_token"))
        if not user.role.allows(needed):
            raise RequestError(403, phrase("web.wrong_role", needed=needed, role=user.role))
        return user

    async def identify(self, token: str, patience: float = 1.0) -> User:
        """For a request that has proved itself in another way: a wrong token is not counted."""
        if user := await self.holder(token, patience):
            return user
        raise RequestError(401, phrase("web.unknown_token"))

    async def holder(self, token: str, patience: float = 1.0) -> User | None:
        """For a token in memory, waits at most `patience` seconds to hear of its removal."""
        accounts = self._service.accounts
        if accounts.identify(token) is None:
            done, _ = await asyncio.wait([self._reload()], timeout=LOOK_UP_SECONDS)
            if not (done and done.pop().result()):
                raise RequestError(503, phrase("web.store"))
        else:
            now = time.monotonic()
            if self._recheck is None or (
                self._recheck.done() and now - self._checked > RECHECK_SECONDS
            ):
                self._recheck, self._checked = self._reload(), now
            # Counted from the start of the check, so that a hanging one costs the wait only once.
            if not self._recheck.done() and (left := self._checked + patience - now) > 0:
                await asyncio.wait([self._recheck], timeout=left)
        return accounts.identify(token)

    def count_wrong(self, request: Request) -> None:
        """Raises a 429 once the sender has had too many wrong tokens or invitations."""
        address = request.client.host if request.client else ""
        if seconds := self._guesses.count(address, time.monotonic()):
            why = phrase("access.too_many", seconds=seconds)
            raise RequestError(429, why, {"Retry-After": str(seconds)})

    def _reload(self) -> asyncio.Task[bool]:
        """All who ask before a load starts share it, so a flood builds no queue."""
        self._queued = self._queued or asyncio.create_task(self._load())
        return self._queued

    async def _load(self) -> bool:
        async with self._turn:
            self._queued = None
            loop = asyncio.get_running_loop()
            try:
                await loop.run_in_executor(self._thread, self._service.accounts.load)
            except StoreError:
                return False  # The service reports the fault; the last answer stands.
        return True
