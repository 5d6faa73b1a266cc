"""Where a Modbus sensor keeps its wind: the site-file keys, and presets that fill them in."""

from importlib.util import find_spec
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from windguard.schema import SpeedUnit, Table, suggest
from windguard.units import Unit, parse_unit

Kind = Literal["uint16", "int16", "uint32", "int32", "float32"]

PRESETS: dict[str, dict[str, Any]] = {
    "renke-rs-fsjt": {"baud": 4800, "speed_register": 0, "scale": 0.1, "top_speed": 30},
    # Its scale is not confirmed, so the user must give it.
    "renke-rs-cfsfx": {"baud": 4800, "speed_register": 0, "direction_register": 1},
    "dfrobot-sen0483": {"address": 2, "speed_register": 0, "scale": 0.1, "top_speed": 32.4},
    "dfrobot-sen0657": {
        "baud": 4800,
        "speed_register": 500,
        "scale": 0.1,
        "direction_register": 503,
    },
    "rika-rk900-09": {"speed_register": 0, "scale": 0.01, "direction_register": 1},
    "calypso-ulp": {
        "speed_register": 201,
        "type": "int16",
        "scale": 0.1,
        "mean_seconds": 3,
        "top_speed": 50,
        "direction_register": 202,
        "direction_scale": 0.1,
        "status_register": 200,
    },
    "campbell-metsens200": {
        "speed_register": 2,
        "type": "float32",
        "word_order": "big",
        "scale": 1,
        "direction_register": 0,
        "status_register": 16,
        "status_type": "uint32",
        "status_mask": 0x000F,
    },
}
VANES: dict[str, dict[str, Any]] = {
    "renke-rs-fx": {"vane_address": 1, "direction_register": 1, "direction_scale": 1},
    "dfrobot-sen0482": {"vane_address": 2, "direction_register": 0, "direction_scale": 0.1},
}


class Settings(Table):
    preset: str | None = None
    vane: str | None = None
    protocol: Literal["rtu", "tcp"] = "rtu"
    address: int = Field(default=1, ge=0, le=255)
    function: Literal[3, 4] = 3
    # A field named `register` would hide a method of the model's class.
    speed_register: int = Field(ge=0, le=65534)
    type: Kind = "uint16"
    word_order: Literal["big", "little"] | None = None
    scale: float = Field(gt=0)
    unit: SpeedUnit
    mean_seconds: float = Field(default=0, ge=0)
    top_speed: float | None = Field(default=None, gt=0)
    direction_register: int | None = Field(default=None, ge=0, le=65534)
    direction_scale: float = Field(default=1, gt=0)
    vane_address: int | None = Field(default=None, ge=1, le=255)
    north: float = Field(default=0.0, ge=-360, le=360)
    status_register: int | None = Field(default=None, ge=0, le=65534)
    status_type: Literal["uint16", "uint32"] = "uint16"
    status_mask: int = Field(default=0xFFFFFFFF, gt=0)

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: dict[str, Any]) -> dict[str, Any]:
        if find_spec("pymodbus") is None:
            raise ValueError("Modbus needs pymodbus; run: pip install 'windguard[modbus]'")
        keys = _named("preset", given, PRESETS) | _named("vane", given, VANES)
        keys.pop("baud", None)
        if "preset" in given:
            keys["unit"] = "m/s"
            if "scale" not in given and parse_unit(str(given.get("unit", "m/s"))) != Unit.MS:
                raise ValueError("unit: this preset reads m/s; leave unit out, or give scale too")
        keys |= given
        if "speed_register" not in keys:
            raise ValueError(
                f"give speed_register, scale and unit, or a preset: {', '.join(PRESETS)}"
            )
        if "scale" not in keys:
            raise ValueError(
                "scale: missing; take it from the sensor's manual: 0.1 if 178 means 17.8"
            )
        return keys

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.word_order is None and "32" in self.type + self.status_type:
            raise ValueError('word_order: missing; use "big" (high word first) or "little"')
        if self.address == 0 and self.protocol == "rtu":
            raise ValueError("address: no sensor answers at 0; most come with address 1")
        if self.vane_address == self.address:
            raise ValueError(
                f"cups and vane both have address {self.address}; "
                "give the vane another with its maker's tool, and name that as vane_address"
            )
        if self.vane_address and self.direction_register is None:
            raise ValueError("vane_address: also give direction_register, or a vane preset")
        return self


def _named(key: str, given: dict[str, Any], known: dict[str, dict[str, Any]]) -> dict[str, Any]:
    if key not in given:
        return {}
    name = str(given[key]).strip().casefold()
    if name not in known:
        raise ValueError(f"{key}: {name!r} is not known; {suggest(name, known)}")
    return known[name]
