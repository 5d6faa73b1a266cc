"""A text as SMS-SUBMIT messages (3GPP TS 23.040), in the alphabets of TS 23.038.

The modem gets them as hex digits, so nothing in a text can be taken for a command.
"""

import unicodedata

# In the order of their codes; 0x1B is the escape to the second table.
_BASIC = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_ESCAPED = dict(zip("^{}\\[~]|€", b"\x14\x28\x29\x2f\x3c\x3d\x3e\x40\x65", strict=True))
_SEPTETS = {letter: bytes([code]) for code, letter in enumerate(_BASIC) if code != 0x1B} | {
    letter: bytes([0x1B, code]) for letter, code in _ESCAPED.items()
}
_PLAINER = str.maketrans("‘’‚“”„–—−·×", "'''\"\"\"----x") | {ord("…"): "..."}
_SPELT_OUT = str.maketrans({"œ": "oe", "Œ": "OE", "«": '"', "»": '"'})
# The network gives up on a phone after (11 + 1) × 5 minutes; by then the wind is another.
_VALID_FOR_AN_HOUR = 11


def plain(text: str) -> str:
    """Without control characters, and without typography that would halve what an SMS holds."""
    letters = (
        " " if letter != "\n" and unicodedata.category(letter) in ("Cc", "Cs", "Zs") else letter
        for letter in unicodedata.normalize("NFC", text)
    )
    return "".join(letters).translate(_PLAINER)


def in_gsm_alphabet(text: str) -> str:
    """Without the accents that halve what an SMS holds. Unchanged if that is not enough."""
    bare = "".join(
        letter if letter in _SEPTETS else unicodedata.normalize("NFD", letter)[0]
        for letter in text.translate(_SPELT_OUT)
    )
    return bare if _is_gsm(bare) else text


def count_parts(text: str) -> int:
    return len(_split(text))


def encode(number: str, text: str, reference: int) -> list[bytes]:
    """One PDU for each part. A phone joins the parts that have the same `reference`."""
    parts, gsm = _split(text), _is_gsm(text)
    joined = len(parts) > 1
    start = bytes(
        [
            0,  # the SIM's own service centre
            0x51 if joined else 0x11,  # submit, with a relative validity; 0x40 announces a header
            0,  # the modem numbers the message
            *_address(number),
            0,  # an ordinary text
            0 if gsm else 8,
            _VALID_FOR_AN_HOUR,
        ]
    )
    pdus = []
    for place, part in enumerate(parts, 1):
        header = bytes([5, 0, 3, reference % 256, len(parts), place]) if joined else b""
        data = _packed(header, part) if gsm else bytes([len(header + part)]) + header + part
        pdus.append(start + data)
    return pdus


def _is_gsm(text: str) -> bool:
    return _SEPTETS.keys() >= set(text)


def _split(text: str) -> list[bytes]:
    """Septets or UTF-16 octets. An escape or a surrogate pair is never parted."""
    if _is_gsm(text):
        letters, alone, joined = [_SEPTETS[letter] for letter in text], 160, 153
    else:
        letters, alone, joined = [letter.encode("utf-16-be") for letter in text], 140, 134
    room = alone if sum(map(len, letters)) <= alone else joined
    parts = [b""]
    for letter in letters:
        if len(parts[-1]) + len(letter) > room:
            parts.append(b"")
        parts[-1] += letter
    return parts


def _address(number: str) -> bytes:
    digits = number.removeprefix("+")
    even = digits + "F" * (len(digits) % 2)
    swapped = "".join(high + low for low, high in zip(even[::2], even[1::2], strict=True))
    return bytes([len(digits), 0x91]) + bytes.fromhex(swapped)


def _packed(header: bytes, septets: bytes) -> bytes:
    """The length in septets, then the data. The text starts on a whole septet after the header."""
    first = (len(header) * 8 + 6) // 7
    length = first + len(septets)
    bits = int.from_bytes(header, "little")
    for place, septet in enumerate(septets, first):
        bits |= septet << 7 * place
    return bytes([length]) + bits.to_bytes((length * 7 + 7) // 8, "little")
