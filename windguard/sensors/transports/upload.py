"""A port that a weather station uploads to over HTTP: `upload://0.0.0.0:port`.

Stations write loose HTTP, such as spaces in the query, which a strict server would refuse.
"""

import errno
import hmac
import re
import selectors
import socket
import time
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl, unquote, urlencode

from pydantic import SecretStr, model_validator

from windguard.schema import Table
from windguard.secret import read_secret
from windguard.sensors.address import Address
from windguard.sensors.decoding import LONGEST_MESSAGE
from windguard.sensors.link import POLL_SECONDS, BaseTransport, LinkDownError, Sink

REFUSED = b"\x00refused"
"""Given to the format in place of an upload with the wrong key. No encoded form equals it."""
MOST_CLIENTS = 32

_LONGEST_HEAD = 16 * 1024
_MOST_FIELDS = 1000
_CLIENT_SECONDS = 10.0
_SECRET_FIELDS = ("passkey", "password")
_HEAD_END = re.compile(rb"\r?\n\r?\n")
_REQUEST = re.compile(r"(?:GET|POST) ([^?&\r\n]*)(?:[?&]([^\r\n]*))? HTTP/1\.[01]\r?(?:\n|$)")
_LENGTH = re.compile(r"^content-length:[ \t]*([0-9]{1,20})", re.IGNORECASE | re.MULTILINE)


class Settings(Table):
    key: SecretStr | None = None
    key_env: str | None = None
    key_file: Path | None = None

    @model_validator(mode="after")
    def _one_key(self) -> Self:
        if sum(map(bool, (self.key, self.key_env, self.key_file))) != 1:
            raise ValueError(
                "uploads need the station's key; give one of key, key_env and key_file"
            )
        return self


@dataclass
class _Client:
    deadline: float
    data: bytearray = field(default_factory=bytearray)
    answered: bool = False


class Transport(BaseTransport):
    settings: Settings

    @staticmethod
    def check(address: Address) -> None:
        if not address.port:
            raise ValueError('name the port to listen on, as in "http://0.0.0.0:8081"')

    def run(self, sink: Sink) -> None:
        settings = self.settings
        key = (read_secret(settings.key, settings.key_env, settings.key_file) or "").strip()
        if not key:
            raise LinkDownError("no_password_file", file=str(settings.key_file))
        host = self.address.host
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, self.address.port), family=family)
        except OSError as error:
            problem = "port_taken" if error.errno == errno.EADDRINUSE else "cannot_listen"
            raise LinkDownError(problem, source=self.address.shown) from None
        with listener, selectors.DefaultSelector() as selector:
            _Server(listener, selector, key, sink).serve()


class _Server:
    """One thread that waits for no client. When it is full, the oldest client makes room."""

    def __init__(
        self, listener: socket.socket, selector: selectors.BaseSelector, key: str, sink: Sink
    ) -> None:
        self._listener, self._selector, self._key, self._sink = listener, selector, key, sink
        self._clients: dict[socket.socket, _Client] = {}

    def serve(self) -> None:
        self._listener.setblocking(False)
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._sink.connected()
        try:
            while self._sink.wanted():
                ready = {key.fileobj for key, _ in self._selector.select(POLL_SECONDS)}
                for connection, client in list(self._clients.items()):
                    done = connection in ready and not self._read(connection, client)
                    if done or time.monotonic() > client.deadline:
                        self._drop(connection)
                if self._listener in ready:
                    self._accept()
        finally:
            for connection in list(self._clients):
                self._drop(connection)

    def _accept(self) -> None:
        with suppress(BlockingIOError, ConnectionError):
            connection, _ = self._listener.accept()
            if len(self._clients) >= MOST_CLIENTS:
                self._drop(next(iter(self._clients)))
            connection.setblocking(False)
            self._clients[connection] = _Client(time.monotonic() + _CLIENT_SECONDS)
            self._selector.register(connection, selectors.EVENT_READ)

    def _drop(self, connection: socket.socket) -> None:
        del self._clients[connection]
        self._selector.unregister(connection)
        connection.close()

    def _read(self, connection: socket.socket, client: _Client) -> bool:
        """False when the client has gone."""
        try:
            data = connection.recv(LONGEST_MESSAGE)
            # After the answer the rest is drained: closing on unread data would lose the answer.
            if data and not client.answered:
                client.data += data
                if status := self._take(client.data):
                    client.answered = True
                    connection.send(_answer(status))
                    connection.shutdown(socket.SHUT_WR)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return bool(data)

    def _take(self, data: bytearray) -> HTTPStatus | None:
        """The answer, once the request is whole or cannot become a good one."""
        end = _HEAD_END.search(data, 0, _LONGEST_HEAD)
        if not end:
            return HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE if len(data) > _LONGEST_HEAD else None
        head = data[: end.start()].decode(errors="replace")
        if not (request := _REQUEST.match(head)):
            return HTTPStatus.BAD_REQUEST
        if "\ntransfer-encoding:" in head.casefold():
            return HTTPStatus.LENGTH_REQUIRED
        length = int(stated[1]) if (stated := _LENGTH.search(head)) else 0
        if length > LONGEST_MESSAGE:
            return HTTPStatus.REQUEST_ENTITY_TOO_LARGE
        if len(data) < end.end() + length:
            return None
        body = data[end.end() : end.end() + length].decode(errors="replace").strip()
        try:
            form = parse_qsl(f"{request[2] or ''}&{body}", max_num_fields=_MOST_FIELDS)
        except ValueError:
            return HTTPStatus.BAD_REQUEST
        return self._pass_on(request[1], form)

    def _pass_on(self, path: str, form: list[tuple[str, str]]) -> HTTPStatus:
        # An Ecowitt app does not show its PASSKEY, but lets people choose the path.
        offered = [unquote(path.strip("/"))]
        fields = {name.casefold(): value for name, value in form}
        offered += [fields.pop(name, "") for name in _SECRET_FIELDS]
        if not sum(hmac.compare_digest(text.encode(), self._key.encode()) for text in offered):
            if form:
                self._sink.message(REFUSED)
            return HTTPStatus.FORBIDDEN
        fields.pop("id", None)
        self._sink.message(urlencode(fields).encode())
        return HTTPStatus.OK


def _answer(status: HTTPStatus) -> bytes:
    body = "success\n" if status is HTTPStatus.OK else f"{status.phrase}\n"
    return (
        f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: text/plain\r\n"
        f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n{body}"
    ).encode()
