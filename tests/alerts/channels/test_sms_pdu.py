"""The expected octets are the common `hellohello` example and python-gsmmodem's test vectors."""

import pytest

from tests.support.modem import decode
from windguard.alerts.channels._pdu import encode, plain

LOREM = (
    "Lorem ipsum dolor sit amet, consectetur adipisicing elit, sed do eiusmod tempor incididunt "
    "ut labore et dolore magna aliqua.Ut enim ad minim veniam, quinostrud exercitation"
)
LOREM_FIRST_PART = (
    "A0050003000301986F79B90D4AC3E7F53688FC66BFE5A0799A0E0AB7CB741668FC76CFCB637A995E9783C2E4343C"
    "3D4F8FD3EE33A8CC4ED359A079990C22BF41E5747DDE7E9341F4721BFE9683D2EE719A9C26D7DD74509D0E6287C5"
    "6F791954A683C86FF65B5E06B5C36777181466A7E3F5B0AB4A0795DDE936284C06B5D3EE741B642FBBD3E1360B14"
    "AFA7DD"
)
AN_HOUR = "0B"


@pytest.mark.parametrize(
    ("number", "text", "address_and_coding", "data"),
    [
        ("+46708251358", "hellohello", "0B916407281553F80000", "0AE8329BFD4697D9EC37"),
        ("+27820001111", "Hello World!", "0B917228001011F10000", "0CC8329BFD065DDF72363904"),
        ("+123456789", "世界您好！", "099121436587F90008", "0A4E16754C60A8597DFF01"),
        ("+9876543210", "@{tést}!", "0A9189674523010000", "0A800D8A5E98D337A910"),
        ("+9876543210", "a[]{}€", "0A9189674523010000", "0BE10D6FE3DBA036A94D19"),
    ],
)
def test_published_messages(number, text, address_and_coding, data):
    expected = f"001100{address_and_coding}{AN_HOUR}{data}"
    assert encode(number, text, 0) == [bytes.fromhex(expected)]


def test_a_published_joined_part():
    first, *_ = encode("+15125551234", LOREM + "x" * 200, 0)
    assert first.hex().upper() == f"0051000B915121551532F40000{AN_HOUR}{LOREM_FIRST_PART}"
    assert decode(first)[2] == LOREM[:153]


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("a" * 160, [160]),
        ("a" * 161, [153, 8]),
        ("€" * 80, [80]),
        ("a" * 152 + "€" + "a" * 7, [152, 8]),
        ("°" * 70, [70]),
        ("°" * 71, [67, 4]),
        ("a" * 66 + "🎪" + "a" * 3, [66, 4]),
    ],
)
def test_parts_are_full_and_never_part_a_character(text, lengths):
    parts = [decode(pdu)[2] for pdu in encode("+31612345678", text, 300)]
    assert [len(part) for part in parts] == lengths
    assert "".join(parts) == text


def test_control_characters_and_typography_become_plain():
    assert plain("„Su\u0308d“\u00a0–\x1a\x1b\r\ud800\n…") == '"Süd" -    \n...'
