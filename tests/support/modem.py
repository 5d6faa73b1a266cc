"""A stand-in for a mobile modem on a pseudo-terminal, after 3GPP TS 27.005 and 27.007."""

import os
import select
import threading
import tty

import pytest

# Where the GSM alphabet differs from ASCII, as far as the tests need it (TS 23.038, 6.2.1).
_GSM = {0x00: "@", 0x02: "$", 0x11: "_", 0x7E: "ü"}
_GSM |= {0x05: "é", 0x0C: "ø", 0x1D: "æ", 0x1F: "É", 0x5B: "Ä", 0x7F: "à"}
_ESCAPED = {0x3C: "[", 0x3E: "]", 0x65: "€"}


def decode(pdu):
    """The number, the joining header and the text of an SMS-SUBMIT with a relative validity."""
    end = 5 + (pdu[3] + 1) // 2
    number = "+" + pdu[5:end][::-1].hex()[::-1][: pdu[3]]
    coding, length, data = pdu[end + 1], pdu[end + 3], pdu[end + 4 :]
    header = data[:6] if pdu[1] & 0x40 else b""
    assert len(data) == (length if coding == 8 else -(-length * 7 // 8)) <= 140
    if coding == 8:
        return number, header, data[len(header) :].decode("utf-16-be")
    bits = "".join(f"{octet:08b}"[::-1] for octet in data)
    codes = (int(bits[7 * n : 7 * n + 7][::-1], 2) for n in range(7 if header else 0, length))
    letters = [_ESCAPED[next(codes)] if c == 0x1B else _GSM.get(c, chr(c)) for c in codes]
    return number, header, "".join(letters)


class FakeModem:
    def __init__(self, path):
        self.path = path
        self.echo = True
        self.unsolicited = ""
        self.answers = {
            "AT+CMEE=1": "OK",
            "AT+CPIN?": "+CPIN: READY\r\n\r\nOK",
            "AT+CMGF=0": "OK",
            "AT+CREG?": "+CREG: 0,1\r\n\r\nOK",
        }
        self.refusals = {}  # by number; an empty one is silence
        self.commands, self.parts = [], []
        self._ends = None
        self.plug()

    def plug(self):
        self.awaited = None  # the length of the PDU, while it shows the prompt
        self._pdu_mode = False
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))
        self._plugged = True
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._ends:
            self._plugged = False
            self._thread.join()
            self.path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = None

    def texts(self, number):
        """What the phone shows: only messages of which it has every part."""
        shown, waiting = [], {}
        for to, header, text in list(self.parts):
            if to == number and not header:
                shown.append(text)
            elif to == number:
                parts = waiting.setdefault(header[3], {})
                parts[header[5]] = text
                if len(parts) == header[4]:
                    shown.append("".join(text for _, text in sorted(parts.items())))
                    del waiting[header[3]]
        return shown

    def _listen(self):
        typed = ""
        while self._plugged:
            if not select.select([self._ends[0]], [], [], 0.02)[0]:
                continue
            for letter in os.read(self._ends[0], 4096).decode("latin-1"):
                if self.echo:
                    os.write(self._ends[0], letter.encode("latin-1"))
                if letter not in ("\r" if self.awaited is None else "\x1a\x1b"):
                    typed += letter
                    continue
                self._say(self.unsolicited)
                if self.awaited is None:
                    self._command(typed)
                else:
                    self._say("OK" if letter == "\x1b" else self._submit(bytes.fromhex(typed)))
                    self.awaited = None
                typed = ""

    def _command(self, line):
        if not line.startswith("AT"):
            return
        self.commands.append(line)
        self._pdu_mode |= line == "AT+CMGF=0"
        if line.startswith("AT+CMGS=") and self._pdu_mode:
            self.awaited = int(line.partition("=")[2])
            os.write(self._ends[0], b"\r\n> ")
        else:
            self._say(self.answers.get(line, "ERROR"))

    def _submit(self, pdu):
        if len(pdu) - 1 - pdu[0] != self.awaited:
            return "+CMS ERROR: 304"
        part = decode(pdu)
        if part[0] in self.refusals:
            return self.refusals[part[0]]
        self.parts.append(part)
        return f"+CMGS: {len(self.parts) % 256}\r\n\r\nOK"

    def _say(self, text):
        if text:
            os.write(self._ends[0], f"\r\n{text}\r\n".encode())


@pytest.fixture
def modem(tmp_path):
    device = FakeModem(tmp_path / "ttyMODEM")
    yield device
    device.unplug()
