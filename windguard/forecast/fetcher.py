"""Fetches the provider's forecast in a thread of its own, and keeps the last one."""

import json
import logging
import random
import ssl
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from importlib.metadata import version
from pathlib import Path

from windguard.errors import UserError
from windguard.forecast.clock import Clock
from windguard.forecast.config import ForecastTable
from windguard.forecast.kept import Kept
from windguard.forecast.periods import HOUR, Period, within
from windguard.forecast.providers import PROVIDERS
from windguard.language import Phrase, phrase
from windguard.secret import SecretError

REFRESH_SECONDS = 1800.0
RETRY_SECONDS = 60.0
LONGEST_WAIT = 3 * HOUR
TIMEOUT_SECONDS = 30.0
MAX_BYTES = 2_000_000
_MISSHAPEN = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fetched:
    subject: str
    time: float
    """When the provider last sent or confirmed it."""
    expires: float
    last_modified: str | None
    periods: tuple[Period, ...]


class FetchError(Exception):
    def __init__(self, problem: Phrase, wait: float = 0.0) -> None:
        super().__init__(problem.key)
        self.problem, self.wait = problem, wait


class Fetcher:
    def __init__(self, data: Path, clock: Clock) -> None:
        self.kept = Kept(data / "forecast-fetched.json", Fetched)
        self.problem: Phrase | None = None
        """Why the last attempt failed."""
        self._clock = clock
        self._table: ForecastTable | None = None
        self._stopping = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="forecast", daemon=True)

    def start(self) -> None:
        self.kept.load()
        if self.kept.value:
            self._clock.not_before(self.kept.value.time)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()
        self._thread.join(1.0)

    def alive(self) -> bool:
        return self._thread.is_alive()

    def follow(self, table: ForecastTable | None) -> None:
        if table != self._table:
            self._table, self.problem = table, None
            self._wake.set()

    @property
    def latest(self) -> Fetched | None:
        table, fetched = self._table, self.kept.value
        return fetched if table and fetched and fetched.subject == table.subject else None

    def _run(self) -> None:
        wait: float | None = None
        failures = 0
        while True:
            changed = self._wake.wait(wait)
            self._wake.clear()
            if self._stopping:
                return
            table, latest, wait = self._table, self.latest, None
            if table is None:
                continue
            fresh_for = latest.expires - self._clock.now() if latest else 0.0
            if changed and fresh_for > 0 and not self._clock.error:
                wait = min(fresh_for, LONGEST_WAIT)
                continue
            try:
                fetched = self.fetch(table, latest)
            except FetchError as error:
                self.problem, failures = error.problem, min(failures + 1, 5)
                wait = max(error.wait, RETRY_SECONDS * 2 ** (failures - 1))
            else:
                self.kept.value, self.problem, failures = fetched, None, 0
                self.kept.write(fetched)
                # MET Norway asks that clients do not all call at the same moment.
                wait = fetched.expires - fetched.time + random.uniform(1, 120)

    def fetch(self, table: ForecastTable, old: Fetched | None) -> Fetched:
        status, headers, body = _get(table, old.last_modified if old else None)
        if status not in (200, 203) and not (status == 304 and old):
            key = {400: "refused", 401: "refused", 403: "refused", 429: "too_often"}.get(status)
            wait = max(_seconds(headers, "retry-after"), REFRESH_SECONDS if key else 0.0)
            raise FetchError(phrase(f"forecast.{key or 'status'}", status=status), wait)
        if status == 203:
            logger.warning("The forecast provider is retiring this interface; update WindGuard")
        periods = old.periods if old and status == 304 else _read(table, body)
        # Only now is it known that the provider has answered, and not a network's login page.
        if sent := _date(headers, "date"):
            self._clock.set(sent + _seconds(headers, "age"))
        now = self._clock.now()
        if not (periods := tuple(period for period in periods if period.end > now - 24 * HOUR)):
            raise FetchError(phrase("forecast.unreadable"))
        expires = _date(headers, "expires") or now + REFRESH_SECONDS
        expires = min(max(expires, now + 5 * RETRY_SECONDS), now + LONGEST_WAIT)
        modified = headers.get("last-modified", old.last_modified if old else None)
        # A new forecast may begin after the present hour.
        gap = within(old.periods, now, periods[0].start) if old and periods[0].start > now else []
        return Fetched(table.subject, now, expires, modified, (*gap, *periods))


def _read(table: ForecastTable, body: bytes) -> tuple[Period, ...]:
    try:
        periods = PROVIDERS[table.provider].read(json.loads(body))
    except (*_MISSHAPEN, UserError):
        raise FetchError(phrase("forecast.unreadable")) from None
    return tuple(period for period in periods if (period.mean, period.gust) != (None, None))


def _get(table: ForecastTable, since: str | None) -> tuple[int, Mapping[str, str], bytes]:
    import httpx

    # It logs each address, and with it the API key.
    logging.getLogger("httpx").setLevel(logging.WARNING)
    headers = {"User-Agent": f"WindGuard/{version('windguard')} {table.contact or ''}".strip()}
    if since and since.isascii():
        headers["If-Modified-Since"] = since
    body, deadline = bytearray(), time.monotonic() + 2 * TIMEOUT_SECONDS
    try:
        url, query = PROVIDERS[table.provider].ask(table)
        with (
            httpx.Client(
                verify=ssl.create_default_context(),
                trust_env=False,
                timeout=TIMEOUT_SECONDS,
                # MET Norway requires it; Open-Meteo's key must not travel on.
                follow_redirects=not table.paid,
            ) as client,
            client.stream("GET", url, params=query, headers=headers) as answer,
        ):
            for chunk in answer.iter_bytes():
                body += chunk
                if len(body) > MAX_BYTES or time.monotonic() > deadline:
                    raise FetchError(phrase("forecast.unreadable"))
            return answer.status_code, answer.headers, bytes(body)
    except SecretError as error:
        raise FetchError(error.problem) from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        raise FetchError(phrase(f"forecast.{'untrusted' if untrusted else 'offline'}")) from None


def _date(headers: Mapping[str, str], name: str) -> float | None:
    try:
        parts = parsedate_tz(headers.get(name, ""))
        return mktime_tz(parts) if parts else None
    except (ValueError, OverflowError):
        return None


def _seconds(headers: Mapping[str, str], name: str) -> float:
    text = headers.get(name, "")
    return min(float(text), LONGEST_WAIT) if text.isdecimal() else 0.0
