"""What is worth trying on each kind of link, with the most telling first."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from windguard.errors import UserError
from windguard.language import phrase
from windguard.sensors import plugins
from windguard.sensors.formats.modbus import PRESETS
from windguard.sensors.probe.findings import Keys, Question
from windguard.sensors.probe.trial import Guess

RADIO = ("rtl433",)
"""Formats in which a neighbour's station may yet turn up."""
BINARY_START = b"LOO"
"""Starts a Davis packet, which otherwise looks like noise."""

_LOOSE = ("json", "esphome", "number")
"""These take almost anything, so they come last."""
_ESPHOME_TOPIC = re.compile(r"/sensor/[^/]+/state$")
_WIND_TOPIC = re.compile(r"wind(?!ow)|gust|anemo", re.IGNORECASE)
_NO_SPEED_TOPIC = re.compile(
    r"dir|deg|angle|bearing|chill|run|batt|volt|rssi|temp|uptime", re.IGNORECASE
)
# Address, register and baud rates with which the known Modbus sensors leave the factory.
_MODBUS_PLACES = (
    (1, 0, (4800, 9600, 19200)),
    (2, 0, (9600, 4800)),
    (1, 500, (4800,)),
    (1, 201, (9600, 19200, 38400)),
)


@dataclass(frozen=True)
class Poll:
    guess: Guess
    bauds: tuple[int, ...]
    patience: float
    """Seconds to wait for the first byte of an answer."""


@cache
def passive(scheme: str) -> tuple[Guess, ...]:
    names = [name for name in plugins.names("format") if _works_over(name, scheme)]
    names.sort(key=lambda name: _LOOSE.index(name) if name in _LOOSE else -1)
    guesses = []
    for name in names:
        guesses.append(Guess(name))
        if "unit" in plugins.load("format", name).Settings.model_fields:
            guesses.append(Guess(name).asking_for_unit())
    return tuple(filter(_usable, guesses))


def polls(scheme: str) -> list[Poll]:
    # A sleeping Davis may miss its first wake-up; the second comes after 1.2 s.
    found = [Poll(Guess("davis"), (19200,), 2.0)]
    found.append(Poll(Guess("vaisala", {"poll": True}), (19200, 9600, 4800), 0.8))
    # A serial-to-TCP bridge may pass RTU frames on as they are.
    protocols: list[Keys] = [{"protocol": "tcp"}, {"protocol": "rtu"}] if scheme == "tcp" else [{}]
    models = tuple(name for name, keys in PRESETS.items() if "scale" in keys)
    for protocol in protocols:
        for address, register, bauds in _MODBUS_PLACES:
            guess = Guess(
                "modbus",
                {**protocol, "address": address},
                {"speed_register": register, "scale": 1, "unit": "m/s"},
                (Question("preset", phrase("probe.ask_preset"), models),),
                unscaled=True,
                notices=(phrase("probe.bare_register", register=str(register)),),
            )
            found.append(Poll(guess, bauds, 0.5))
    return [poll for poll in found if _usable(poll.guess)]


def for_topic(topic: str, tried: Sequence[Guess], any_topic: bool) -> list[Guess]:
    """Among all of a broker's topics, a bare number is wind only if its topic says so."""
    unfit = set() if _ESPHOME_TOPIC.search(topic) else {"esphome"}
    name = topic.removesuffix("/state").rpartition("/")[2]
    if any_topic and (not _WIND_TOPIC.search(topic) or _NO_SPEED_TOPIC.search(name)):
        unfit = {"esphome", "number"}
    return [guess for guess in tried if guess.format not in unfit]


def station(data: bytes, tried: Sequence[Guess]) -> Guess | None:
    """The guess that picks this message's station, if it names one."""
    try:
        message = json.loads(data)
    except (ValueError, RecursionError):
        return None
    if not isinstance(message, dict):
        return None
    if "model" in message and "id" in message:
        guess = Guess("rtl433", {"model": str(message["model"]), "device": str(message["id"])})
    elif "serial_number" in message and "hub_sn" in message:
        guess = Guess("tempest", {"device": str(message["serial_number"])})
    else:
        return None
    return guess if _usable(guess) else None


def recognised(lines: list[str]) -> str | None:
    """The format of lines that hold no wind, if they show one."""
    names = [name for name in plugins.names("format") if name not in (*_LOOSE, "table")]
    scorers = {name: getattr(plugins.load("format", name), "score", None) for name in names}
    scores = {name: score(lines) for name, score in scorers.items() if score and lines}
    return max(filter(scores.__getitem__, scores), key=scores.__getitem__, default=None)


def _works_over(name: str, scheme: str) -> bool:
    module = plugins.load("format", name)
    own = scheme not in getattr(module, "INSTEAD", ())
    return hasattr(module, "Decoder") and own and scheme in getattr(module, "SCHEMES", (scheme,))


def _usable(guess: Guess) -> bool:
    try:
        guess.decoder()
    except (UserError, ValueError):
        return False
    return True
