"""Cups that close a switch as they turn. The gpio transport counts; this gives the speed."""

import re
from typing import Self

from pydantic import Field, field_validator, model_validator

from windguard.monitor.readings import Flaw, Reading, Rejected
from windguard.schema import Table, suggest
from windguard.sensors.decoding import Decoded, LineDecoder
from windguard.units import Unit

SCHEMES = ("gpio",)

# m/s for each pulse a second, and the m/s that it takes to turn the cups.
PRESETS = {
    "sparkfun": (Unit.KMH.to_ms(2.4), 0.0),
    "misol": (Unit.KMH.to_ms(2.4), 0.0),
    "davis-6410": (Unit.MPH.to_ms(2.25), 0.0),
    "inspeed-vortex": (Unit.MPH.to_ms(2.5), 0.0),
    "nrg-40": (0.765, 0.35),
}
_SMALLEST_FACTOR = 0.2
"""With less, the pulses of a storm would be as short as a switch's bounce, and be lost."""
_COUNT = re.compile(r"(\d{1,9}) pulses in (\d{1,9}\.\d+) s")
_NO_COUNT = Rejected(Flaw.GARBLED, "not a count of pulses")


class Settings(Table):
    preset: str | None = None
    factor: float | None = Field(default=None, ge=_SMALLEST_FACTOR, le=10)
    offset: float = Field(default=0.0, ge=0, le=2)

    @field_validator("preset")
    @classmethod
    def _known(cls, preset: str) -> str:
        if preset.casefold() not in PRESETS:
            raise ValueError(f"{preset!r} is not known; {suggest(preset, PRESETS)}")
        return preset.casefold()

    @model_validator(mode="after")
    def _one_calibration(self) -> Self:
        if self.preset and (self.factor or self.offset):
            raise ValueError("a preset has its own factor and offset; give the one or the others")
        if not self.preset and not self.factor:
            raise ValueError(
                f"name the cups with preset ({', '.join(PRESETS)}), "
                "or give factor, the m/s for one pulse a second"
            )
        return self


class Decoder(LineDecoder):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._factor, self._offset = (
            (settings.factor, settings.offset) if settings.factor else PRESETS[str(settings.preset)]
        )

    def line(self, text: str, now: float) -> list[Decoded]:
        count = _COUNT.fullmatch(text)
        if not count or not (seconds := float(count[2])):
            return [_NO_COUNT]
        hertz = int(count[1]) / seconds
        return [Reading(self._factor * hertz + self._offset if hertz else 0.0, interval=seconds)]
