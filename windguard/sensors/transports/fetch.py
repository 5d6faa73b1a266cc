"""A document on the web, asked for now and then. The site file says `https://` or `http://`."""

import math
import ssl
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import quote

from pydantic import Field

from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.decoding import LONGEST_MESSAGE
from windguard.sensors.link import POLL_SECONDS, BaseTransport, LinkDownError, Sink, unreachable
from windguard.sensors.transports.file import DocumentError, check_document

RETRY_SECONDS = 60.0
_PATIENCE_SECONDS = 20.0
_LONGEST_PAUSE = 3600.0
_AGENT = "WindGuard (wind monitor for tents and stages)"


class Settings(Table):
    poll_seconds: float = Field(default=300, ge=60, le=1200)


class Transport(BaseTransport):
    settings: Settings
    _due = -math.inf

    @staticmethod
    def check(address: Address) -> None:
        if not address.host:
            raise ValueError('name a server, as in "https://host/metar?ids=EHAM"')

    def run(self, sink: Sink) -> None:
        while sink.wanted():
            if time.monotonic() < self._due:
                time.sleep(POLL_SECONDS)
                continue
            # Set first: the feed comes back at once after a failure, and the server is not ours.
            self._due = time.monotonic() + RETRY_SECONDS
            body = self._get()
            sink.connected()
            sink.message(body)

    def _get(self) -> bytes:
        source = self.address.shown
        url = quote(self.address.url, safe="%/:?&=,+;@[]#")
        asking = request.Request(url, headers={"User-Agent": _AGENT})
        try:
            with _opener().open(asking, timeout=_PATIENCE_SECONDS) as response:
                body, changed = _body(response), _changed(response)
        except HTTPError as error:
            with error:
                self._pause(error.headers.get("Retry-After", ""))
            raise DocumentError("refused", source=source, status=error.code) from None
        except (OSError, HTTPException) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise DocumentError("untrusted", source=source) from None
            if isinstance(cause, OSError):
                raise unreachable(cause, self.address) from None
            raise LinkDownError("unreachable", source=source) from None
        self._pause("")
        check_document(body, changed, source)
        return body

    def _pause(self, asked: str) -> None:
        seconds = min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else 0.0
        self._due = time.monotonic() + max(seconds, self.settings.poll_seconds)


def _opener() -> request.OpenerDirector:
    """Only the web: the default one would follow a redirect to FTP."""
    opener = request.OpenerDirector()
    for handler in (
        request.HTTPHandler,
        request.HTTPSHandler,
        request.HTTPRedirectHandler,
        request.HTTPErrorProcessor,
        request.HTTPDefaultErrorHandler,
        request.UnknownHandler,
    ):
        opener.add_handler(handler())
    return opener


def _body(response: HTTPResponse) -> bytes:
    body, deadline = b"", time.monotonic() + _PATIENCE_SECONDS
    while len(body) <= LONGEST_MESSAGE and (more := response.read1(LONGEST_MESSAGE)):
        body += more
        if time.monotonic() > deadline:
            raise TimeoutError
    return body


def _changed(response: HTTPResponse) -> float:
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(response.headers.get("Last-Modified", "")).timestamp()
    return time.time()
