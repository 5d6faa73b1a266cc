"""Chooses the HTTP parser for each connection.

httptools is several times quicker than h11, which counts for the status that every phone asks for
twice a second. But it has no limit on headers, and it drops the body of a request that offers an
upgrade, as Java's client does. So it gets only bare GETs, and h11 gets the connection from the
first request of any other kind.
"""

import re

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_LONGEST_BARE_GET = 8192
_ONE_GET = re.compile(rb"GET /[!-~]* HTTP/1\.1\r\n(?:[\w-]+:[ -~]*\r\n)+\r\n")
_NOT_BARE = re.compile(rb"\n(?:upgrade|content-length|transfer-encoding):", re.IGNORECASE)


def _is_bare_get(data: bytes) -> bool:
    whole = len(data) <= _LONGEST_BARE_GET and _ONE_GET.fullmatch(data)
    return bool(whole) and not _NOT_BARE.search(data)


class QuickGets(HttpToolsProtocol):
    _held = b""
    """What came while an answer was still under way."""

    def data_received(self, data: bytes) -> None:
        if self.cycle and not self.cycle.response_complete:
            self._held += data
            self.flow.pause_reading()
        elif _is_bare_get(data):
            super().data_received(data)
        else:
            self._hand_over(data)

    def on_response_complete(self) -> None:
        super().on_response_complete()
        held, self._held = self._held, b""
        if held and not self.transport.is_closing():
            self.data_received(held)

    def _hand_over(self, data: bytes) -> None:
        from uvicorn.protocols.http.h11_impl import H11Protocol

        self._unset_keepalive_if_required()
        self.connections.discard(self)
        strict = H11Protocol(self.config, self.server_state, self.app_state)
        strict.connection_made(self.transport)
        if self.flow.write_paused:
            strict.pause_writing()
        self.transport.set_protocol(strict)
        strict.data_received(data)
