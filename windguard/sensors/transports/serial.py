"""A serial port: `serial:///dev/ttyUSB0?baud=4800`."""

import errno
import select
import termios
import time
from typing import Literal

import serial
from pydantic import Field

from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.link import (
    ASKING_SECONDS,
    CONNECT_SECONDS,
    POLL_SECONDS,
    BaseTransport,
    LinkDownError,
    Sink,
)

# A line that was under way when the port opened shows itself within this time.
_SETTLE_SECONDS = 0.1
_PROBLEMS: dict[int | None, str] = {
    errno.ENOENT: "serial_missing",
    errno.EACCES: "serial_forbidden",
    errno.EBUSY: "serial_busy",
    errno.EAGAIN: "serial_busy",
}


class Settings(Table):
    baud: int = Field(default=4800, ge=300, le=4_000_000)
    framing: Literal["8N1", "8N2", "8E1", "8O1", "7E1", "7O1"] = "8N1"


class Transport(BaseTransport):
    settings: Settings

    @staticmethod
    def check(address: Address) -> None:
        if address.host or address.port or len(address.path) < 2:
            raise ValueError('name the device after three slashes, as in "serial:///dev/ttyUSB0"')

    def run(self, sink: Sink) -> None:
        with self._open() as port:
            try:
                time.sleep(_SETTLE_SECONDS)
                sink.connected(midstream=port.in_waiting > 0)
                wait = POLL_SECONDS
                while sink.wanted():
                    if request := sink.request():
                        port.write(request)
                        wait = ASKING_SECONDS
                    ready = select.select([port], [], [], wait)[0]
                    if ready and (data := port.read(port.in_waiting or 1)):
                        sink.chunk(data)
            except (OSError, termios.error):
                raise LinkDownError("serial_missing", device=self.address.path) from None

    def _open(self) -> serial.Serial:
        bits, parity, stop_bits = list(self.settings.framing)
        try:
            return serial.Serial(
                self.address.path,
                self.settings.baud,
                bytesize=int(bits),
                parity=parity,
                stopbits=int(stop_bits),
                timeout=POLL_SECONDS,
                write_timeout=CONNECT_SECONDS,
                exclusive=True,
            )
        except (OSError, ValueError, termios.error) as error:
            key = _PROBLEMS.get(getattr(error, "errno", None), "serial_unusable")
            raise LinkDownError(key, device=self.address.path) from None
