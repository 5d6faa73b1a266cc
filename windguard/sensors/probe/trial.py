"""One guess at what a sensor speaks, and how well it fits what arrives."""

from collections import deque
from dataclasses import dataclass, field

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import validate
from windguard.sensors import plugins
from windguard.sensors.decoding import BaseDecoder, Decoded
from windguard.sensors.probe.findings import Finding, Keys, Question
from windguard.units import Unit

ENOUGH_READINGS = 3
_KEPT_READINGS = 5
_BARE = ("number", "esphome")
_UNIT = Question("unit", phrase("probe.ask_unit"), tuple(unit.value for unit in Unit))


@dataclass(frozen=True)
class Guess:
    format: str
    keys: Keys = field(default_factory=dict)
    stand_ins: Keys = field(default_factory=dict)
    """Keys that only make the decoder run. They never reach a finding."""
    questions: tuple[Question, ...] = ()
    unscaled: bool = False
    notices: tuple[Phrase, ...] = ()

    def decoder(self, **other_keys: str) -> BaseDecoder:
        module = plugins.load("format", self.format)
        keys = {**self.keys, **self.stand_ins, **other_keys}
        decoder: BaseDecoder = module.Decoder(validate(module.Settings, keys, self.format))
        return decoder

    def asking_for_unit(self) -> "Guess":
        stand_ins = {**self.stand_ins, "unit": Unit.MS.value}
        return Guess(self.format, self.keys, stand_ins, (*self.questions, _UNIT))


class Trial:
    def __init__(self, guess: Guess, *, midstream: bool = False) -> None:
        self.guess = guess
        self.decoder = guess.decoder()
        # If another unit gives other speeds, the sensor does not state its own.
        self._control = guess.decoder(unit=Unit.KMH.value) if _UNIT in guess.questions else None
        for decoder in filter(None, (self.decoder, self._control)):
            decoder.restart(midstream=midstream)
        self.unscaled = guess.unscaled
        self._readings: deque[Reading] = deque(maxlen=_KEPT_READINGS)
        self.count = self.live = self.garbled = 0
        self._whole = False

    def hear(self, data: bytes, now: float, *, whole: bool, retained: bool = False) -> None:
        def decode(decoder: BaseDecoder) -> list[Decoded]:
            return decoder.message(data, now) if whole else decoder.chunk(data, now)

        self._whole = whole
        found = decode(self.decoder)
        if self._control and decode(self._control) != found:
            self.unscaled = True
        for item in found:
            if isinstance(item, Rejected):
                self.garbled += item.flaw != Flaw.INVALID
            elif self._plausible(item):
                self._readings.append(item)
                self.count += 1
                self.live += not retained
            else:
                self.garbled += 1

    @property
    def fits(self) -> bool:
        if self.guess.format not in _BARE:
            return self.count > 0
        # Noise at a wrong baud rate holds a digit between two line ends now and then.
        return self.count > 2 * self.garbled and (self._whole or self.count >= ENOUGH_READINGS)

    def _plausible(self, wind: Reading) -> bool:
        if self.unscaled:
            return all(0 <= value < 2**15 for value in (wind.speed, wind.gust) if value is not None)
        return wind.possible

    def finding(self, source: str) -> Finding:
        return Finding(
            source,
            self.guess.format,
            self.guess.keys,
            tuple(self._readings),
            (Question("height", phrase("probe.ask_height")), *self.guess.questions),
            unscaled=self.unscaled,
            retained=not self.live,
            notices=(*self.guess.notices, *self.decoder.notices()),
        )
