"""Feeds a format's decoder as a serial line would."""

import random
from functools import reduce

from windguard.language import Voice
from windguard.sensors import plugins


def decoder(name, **keys):
    module = plugins.load("format", name)
    return module.Decoder(module.Settings(**keys))


def in_pieces(live, data, seed=1):
    cuts, found, at = random.Random(seed), [], 0
    while at < len(data):
        found += live.chunk(data[at : (at := at + cuts.randint(1, 90))], 0)
    return found


def said(live):
    return " ".join(Voice().say(notice) for notice in live.notices())


def gill(body):
    return f"\x02{body}\x03{reduce(lambda a, b: a ^ b, body.encode()):02X}\r\n".encode()
