"""The AT dialogue with a mobile modem (3GPP TS 27.005 and 27.007)."""

import errno
import re
import termios
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os.path import realpath

import serial

from windguard.language import phrase

ANSWER_SECONDS = 5.0
NETWORK_SECONDS = 120.0
_POLL_SECONDS = 0.05
_LONGEST_LINE = 1024
_PROMPT, _SEND, _ABORT = ">", b"\x1a", b"\x1b"
# The second number is the state: at home, roaming, or either of them with a limited service.
_REGISTERED = re.compile(r"\d, *(1|5|6|7|9|10)\b")
_ERROR = re.compile(r"ERROR$|\+CM[SE] ERROR:")
_CODES = {
    "no_sim": ("CME 10", "CME 13", "CME 15", "CMS 310", "CMS 313", "CMS 315"),
    "pin": ("CME 11", "CMS 311"),
    "puk": ("CME 12", "CMS 316"),
    "starting": ("CME 14", "CMS 314"),
    "no_network": ("CME 30", "CME 31", "CMS 331", "CMS 332"),
    "congested": ("CMS 38", "CMS 41", "CMS 42", "CMS 47"),
    "no_centre": ("CMS 330",),
    "barred": ("CMS 8", "CMS 10", "CMS 21", "CMS 29", "CMS 50"),
    "unassigned": ("CMS 1", "CMS 30"),
}
_PROBLEMS = {code: key for key, codes in _CODES.items() for code in codes}
_PORT_PROBLEMS: dict[int | None, str] = {
    errno.ENOENT: "missing",
    errno.EACCES: "forbidden",
    errno.EBUSY: "busy",
    errno.EAGAIN: "busy",
}
_turns: dict[str, threading.Lock] = {}


class ModemError(Exception):
    def __init__(self, key: str, **values: object) -> None:
        super().__init__(key)
        self.key = key
        self.reason = phrase(f"sms.{key}", **values)


@contextmanager
def dial(device: str, baud: int) -> Iterator["Modem"]:
    """Channels that share a modem take turns.

    The port is opened for each turn, so a modem that was replugged or restarted needs no care.
    """
    with _turns.setdefault(realpath(device), threading.Lock()):
        try:
            port = serial.Serial(
                device, baud, timeout=_POLL_SECONDS, write_timeout=ANSWER_SECONDS, exclusive=True
            )
        except (OSError, ValueError, termios.error) as error:
            key = _PORT_PROBLEMS.get(getattr(error, "errno", None), "unusable")
            raise ModemError(key, device=device) from None
        with port:
            modem = Modem(port, device)
            modem.prepare()
            yield modem


class Modem:
    def __init__(self, port: serial.Serial, device: str) -> None:
        self._port = port
        self._device = device
        self._unread = b""

    def prepare(self) -> None:
        # A crash may have left it waiting for a text, or with half a command.
        self._write(_ABORT + b"\r")
        deadline = time.monotonic() + ANSWER_SECONDS
        while self._read() and time.monotonic() < deadline:
            pass
        self._ask("AT+CMEE=1")  # errors as numbers
        sim = self._ask("AT+CPIN?", "+CPIN:")
        if "READY" not in sim:
            key = "puk" if "PUK" in sim else "pin" if "PIN" in sim else "no_sim"
            raise ModemError(key)
        self._ask("AT+CMGF=0")

    def check_network(self) -> None:
        """4G has a question of its own. A modem that knows neither gets the benefit of doubt."""
        answered = False
        for name in ("+CREG", "+CEREG"):
            with suppress(ModemError):
                if _REGISTERED.match(self._ask(f"AT{name}?", f"{name}:")):
                    return
                answered = True
        if answered:
            raise ModemError("no_network")

    def submit(self, pdu: bytes) -> None:
        """Returns once the network has the message."""
        # The length leaves out the first octet, which stands for the service centre.
        self._write(f"AT+CMGS={len(pdu) - 1}\r".encode())
        for line in self._lines(ANSWER_SECONDS, "silent"):
            if line == _PROMPT:
                break
        self._write(pdu.hex().upper().encode() + _SEND)
        self._answer("+CMGS:", NETWORK_SECONDS, "unconfirmed")

    def _ask(self, command: str, prefix: str = "") -> str:
        self._write(f"{command}\r".encode())
        return self._answer(prefix, ANSWER_SECONDS, "silent")

    def _answer(self, prefix: str, seconds: float, silence: str) -> str:
        """Passes over echo, unsolicited lines, and a late OK that belongs to an older command."""
        answer = None if prefix else ""
        lines = self._lines(seconds, silence)
        while (line := next(lines)) != "OK" or answer is None:
            # Of several such lines the solicited one has the most fields.
            if prefix and line.startswith(prefix) and line.count(",") >= (answer or "").count(","):
                answer = line.removeprefix(prefix).strip()
        return answer

    def _lines(self, seconds: float, silence: str) -> Iterator[str]:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            # No line end follows the prompt.
            found = re.match(rb"(>|[^\r\n]*(?=[\r\n]))", self._unread.lstrip())
            if not found:
                self._unread = self._unread[-_LONGEST_LINE:] + self._read()
                continue
            self._unread = self._unread.lstrip()[found.end() :]
            line = found[1].decode("ascii", "replace").strip()
            if _ERROR.match(line):
                raise _refusal(line)
            yield line
        raise ModemError(silence, device=self._device)

    def _read(self) -> bytes:
        with self._plugged_in():
            return self._port.read(self._port.in_waiting or 1)

    def _write(self, data: bytes) -> None:
        with self._plugged_in():
            self._port.write(data)

    @contextmanager
    def _plugged_in(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException:
            raise ModemError("silent", device=self._device) from None
        except (OSError, termios.error):
            raise ModemError("missing", device=self._device) from None


def _refusal(line: str) -> ModemError:
    numbered = re.match(r"\+(CM[SE]) ERROR: *(\d{1,5})\b", line)
    code = f"{numbered[1]} {numbered[2]}" if numbered else "ERROR"
    return ModemError(_PROBLEMS.get(code, "refused"), code=code)
