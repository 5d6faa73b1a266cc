"""A document that another program keeps up to date: `file:///path`, or `file://name`."""

import time
from pathlib import Path

from windguard.errors import UserError
from windguard.language import phrase
from windguard.schema import Table
from windguard.sensors.address import Address
from windguard.sensors.decoding import LONGEST_MESSAGE
from windguard.sensors.link import POLL_SECONDS, BaseTransport, LinkDownError, Sink
from windguard.textfile import open_text

_AGAIN_SECONDS = 60.0
"""An unchanged document is offered again, as it ages and the clock may have been set."""
_ABANDONED_SECONDS = 7 * 86400.0


class DocumentError(LinkDownError):
    def __init__(self, key: str, /, **values: object) -> None:
        Exception.__init__(self, key)
        self.problem = phrase(f"metar.{key}", **values)


def check_document(body: bytes, changed: float, source: str) -> None:
    if len(body) > LONGEST_MESSAGE:
        raise DocumentError("too_large", source=source)
    # A report names no month, so one of last month could pass for today's.
    if time.time() - changed > _ABANDONED_SECONDS:
        raise DocumentError("abandoned", source=source)


class Settings(Table):
    pass


class Transport(BaseTransport):
    @staticmethod
    def check(address: Address) -> None:
        if address.port or not (address.host or address.path.strip("/")):
            raise ValueError('name a file, as in "file:///var/lib/metar.txt"')

    def run(self, sink: Sink) -> None:
        path, source = Path(self.address.path), self.address.shown
        seen, read_at = None, 0.0
        while sink.wanted():
            try:
                # Opening a pipe would wait for ever.
                if not path.is_file():
                    raise FileNotFoundError
                status = path.stat()
                version = status.st_mtime_ns, status.st_size, status.st_ino
                if version != seen or time.monotonic() - read_at > _AGAIN_SECONDS:
                    seen, read_at = version, time.monotonic()
                    with open_text(path) as stream:
                        body = stream.read(LONGEST_MESSAGE + 1).encode(errors="replace")
                    check_document(body, status.st_mtime, source)
                    sink.connected()
                    sink.message(body)
            except (OSError, UserError):
                raise DocumentError("unreadable", source=source) from None
            time.sleep(POLL_SECONDS)
