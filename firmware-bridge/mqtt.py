"""An MQTT 3.1.1 publisher that never waits. The usual umqtt blocks, and the samples with it."""

import errno
import select
import socket
import struct

from gaps import Gaps
from wind import RATE, Sample, wind_sentence

_KEEPALIVE_S = 5
_PATIENCE = 4 * RATE
_RETRY = RATE
# TCP delivers late what it could not deliver at once. This bounds that backlog to one second.
_IN_FLIGHT = RATE
_CONNECT, _CONNACK, _PUBLISH, _PUBACK = 0x10, 0x20, 0x30, 0x40
_RETAIN, _QOS_1 = 0x01, 0x02


class Publisher:
    def __init__(self, address: object, topic: str, user: str, password: str) -> None:
        self._address = address
        self._topic = _text(topic)
        status = _text(topic + "/status")
        self._online = _packet(_PUBLISH | _RETAIN, status + b"online")
        flags = 0x26  # a clean session and a retained will
        payload = self._topic + status + _text("offline")  # the topic is the client's name too
        if user:
            flags |= 0xC0
            payload += _text(user) + _text(password)
        header = _text("MQTT") + struct.pack("!BBH", 4, flags, _KEEPALIVE_S)
        self._hello = _packet(_CONNECT, header + payload)
        self._gaps = Gaps()
        self._unconfirmed: list[Sample] = []
        self._socket = None
        self._greeted = self._accepted = False
        self._received = b""
        self._deadline = 0

    def missed(self, sample: Sample) -> None:
        self._gaps.missed(sample)

    def offer(self, sample: Sample, network_up: bool) -> None:
        """Publishes the sample now or never."""
        try:
            if not network_up:
                raise OSError(errno.ENOTCONN)
            self._advance(sample.number)
            if self._accepted and len(self._unconfirmed) < _IN_FLIGHT:
                lines = wind_sentence(sample) + self._gaps.sent(sample)
                self._send(_packet(_PUBLISH | _QOS_1, self._topic + _packet_id(sample) + lines))
                self._unconfirmed.append(sample)
                return
        except OSError:
            self._close(sample.number)
        # What is stuck on its way will arrive too late to count as a gust, if at all.
        for lost in self._unconfirmed:
            self.missed(lost)
        self.missed(sample)

    def _advance(self, now: int) -> None:
        if self._socket is None:
            if now >= self._deadline:
                self._open(now)
            return
        if self._greeted:
            self._receive(now)
        elif self._poll.poll(0):
            self._send(self._hello)
            self._greeted = True
        if now > self._deadline:
            raise OSError(errno.ETIMEDOUT)

    def _open(self, now: int) -> None:
        self._deadline = now + _PATIENCE
        self._socket = socket.socket()
        self._socket.setblocking(False)
        self._poll = select.poll()
        self._poll.register(self._socket, select.POLLOUT)
        try:
            self._socket.connect(self._address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise

    def _receive(self, now: int) -> None:
        data = self._socket.read(64)
        if data == b"":
            raise OSError(errno.ECONNRESET)
        self._received += data or b""
        while len(self._received) >= 4:  # both answers to a publisher have four bytes
            answer, self._received = self._received[:4], self._received[4:]
            if answer[0] == _CONNACK and answer[3] == 0:
                self._accepted = True
                self._send(self._online)
            elif answer[0] == _PUBACK:
                self._unconfirmed = [s for s in self._unconfirmed if _packet_id(s) != answer[2:]]
            else:
                raise OSError(errno.ECONNREFUSED)
            self._deadline = now + _PATIENCE

    def _send(self, packet: bytes) -> None:
        if self._socket.write(packet) != len(packet):
            raise OSError(errno.ENOBUFS)

    def _close(self, now: int) -> None:
        if self._socket is not None:
            self._socket.close()
        for lost in self._unconfirmed:
            self.missed(lost)
        self._unconfirmed = []
        self._socket = None
        self._greeted = self._accepted = False
        self._received = b""
        self._deadline = now + _RETRY


def _packet_id(sample: Sample) -> bytes:
    return struct.pack("!H", sample.number % 0xFFFF + 1)


def _text(text: str) -> bytes:
    data = text.encode()
    return struct.pack("!H", len(data)) + data


def _packet(kind: int, body: bytes) -> bytes:
    header, size = [kind], len(body)
    while size > 127:
        header.append(size & 127 | 128)
        size >>= 7
    header.append(size)
    return bytes(header) + body
