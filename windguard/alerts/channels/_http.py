"""What all channels over HTTP share: the address check, the client, and what a status means."""

import json
import logging
import ssl
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, SecretStr

from windguard.alerts.channels import DeliveryError
from windguard.language import Phrase, phrase

TIMEOUT_SECONDS = 5.0
MAX_ANSWER_BYTES = 1_000_000
MAX_WAIT_SECONDS = 600.0
_PASSING_REFUSALS = (408, 409, 423, 425, 429)


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        plain = url.isprintable() and " " not in url
        return parts.scheme in ("http", "https") and bool(host) and parts.port != 0 and plain
    except ValueError:
        return False


def _check_address(secret: SecretStr) -> SecretStr:
    url = secret.get_secret_value().strip()
    if not is_web_address(url):
        raise ValueError('not a web address; write it as in "http://192.168.1.20:9000"')
    return SecretStr(url)


# An address may hold a password, or be one.
WebAddress = Annotated[SecretStr, AfterValidator(_check_address)]


class NoAnswerError(DeliveryError):
    """The request went out, so it may have had its effect."""


@dataclass(frozen=True)
class Answer:
    status: int
    retry_after: float | None = None
    json: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    def refusal(self) -> DeliveryError:
        """Why this answer is not the one that was hoped for."""
        if self.ok:
            return NoAnswerError(phrase("push.stranger"))
        if 300 <= self.status < 400:
            # It may pass: a guest network's login page redirects everything.
            return DeliveryError(phrase("push.redirect", status=self.status))
        key = {401: "push.denied", 403: "push.denied", 429: "push.rate"}.get(self.status)
        return DeliveryError(
            phrase(key or "push.status", status=self.status),
            permanent=400 <= self.status < 500 and self.status not in _PASSING_REFUSALS,
            retry_after=self.retry_after,
        )


def seconds_to_wait(asked: object) -> float | None:
    """Bounded, so that one odd answer cannot silence a channel for the rest of the event."""
    with suppress(ValueError):
        if (seconds := float(str(asked))) > 0:
            return min(seconds, MAX_WAIT_SECONDS)
    return None


def encode(payload: dict[str, Any]) -> bytes:
    """JSON in UTF-8: escapes would triple the size of a text that is not in Latin letters."""
    return json.dumps(payload, ensure_ascii=False).encode(errors="replace")


class Http:
    """A client for one address. Threads may share it: each request has its own connection."""

    def __init__(self, url: str) -> None:
        import httpx

        # Both log the address of each request, which is often a password.
        for name in ("httpx", "httpcore"):
            logging.getLogger(name).setLevel(logging.WARNING)
        # The system's certificates, so that a site can add its own; plain HTTP need not load them.
        trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if urlsplit(url).scheme == "https":
            trust.load_default_certs()
        self._url = url
        self._client = httpx.Client(
            verify=trust,
            trust_env=False,
            follow_redirects=False,
            limits=httpx.Limits(max_keepalive_connections=0),
            headers={"User-Agent": "WindGuard", "Accept-Encoding": "identity"},
        )

    def request(
        self, method: str, path: str = "", *, read: bool = False, hold: float = 0, **options: Any
    ) -> Answer:
        """Raises DeliveryError if no answer comes; `options` are those of httpx.

        The answer's JSON is fetched only with `read`. `hold` is the extra time of a long poll.
        """
        import httpx

        url = self._url.rstrip("/") + path if path else self._url
        timeout = httpx.Timeout(TIMEOUT_SECONDS, read=TIMEOUT_SECONDS + hold)
        try:
            with self._client.stream(method, url, timeout=timeout, **options) as response:
                wait = seconds_to_wait(response.headers.get("Retry-After"))
                body = _json_object(response.iter_raw()) if read else {}
                return Answer(response.status_code, wait, body)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.InvalidURL) as error:
            raise DeliveryError(_why_unreachable(error)) from None
        except httpx.TimeoutException:
            raise NoAnswerError(phrase("push.timeout")) from None
        except httpx.HTTPError as error:
            raise NoAnswerError(_why_unreachable(error)) from None

    def post(
        self, path: str, body: bytes, headers: dict[str, str] | None = None, **options: Any
    ) -> Answer:
        """`body` comes from `encode`."""
        headers = {"Content-Type": "application/json", **(headers or {})}
        return self.request("POST", path, content=body, headers=headers, **options)

    def close(self) -> None:
        self._client.close()


def _json_object(chunks: Iterable[bytes]) -> dict[str, Any]:
    """Empty if the body is anything else, or endless."""
    body, deadline = bytearray(), time.monotonic() + TIMEOUT_SECONDS
    for chunk in chunks:
        body += chunk
        if len(body) > MAX_ANSWER_BYTES or time.monotonic() > deadline:
            return {}
    with suppress(ValueError, RecursionError):
        if isinstance(parsed := json.loads(body), dict):
            return parsed
    return {}


def _why_unreachable(error: Exception) -> Phrase:
    untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
    return phrase("push.certificate" if untrusted else "push.unreachable")
