"""One `[[sensors]]` table of the site file, checked by its own format and transport."""

from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import Field, field_validator

from windguard.errors import UserError
from windguard.limits.profile import STATION_HEIGHT
from windguard.schema import SpeedUnit, Table, suggest, validate
from windguard.sensors import plugins
from windguard.sensors.address import Address, parse_address
from windguard.units import Unit

LOWEST_HEIGHT = 2.0


class _Common(Table):
    id: str = Field(min_length=1, max_length=64)
    height: float = Field(le=300)
    format: str
    source: str = Field(repr=False)
    unit: SpeedUnit | None = None
    stale_seconds: float | None = Field(default=None, gt=0)
    station: bool = False

    @field_validator("height")
    @classmethod
    def _clear_of_the_ground(cls, height: float) -> float:
        if height < LOWEST_HEIGHT:
            raise ValueError(
                f"{height:g} m is too low to judge the wind; "
                f"mount the sensor at {LOWEST_HEIGHT:g} m or more, best at 10 m"
            )
        return height


@dataclass(frozen=True)
class SensorConfig:
    id: str
    height: float
    format: str
    unit: Unit | None
    stale_seconds: float | None
    station: bool
    address: Address
    format_settings: Table
    transport_settings: Table

    @property
    def source(self) -> str:
        """Safe to show: it holds no login."""
        return self.address.shown

    def reads_like(self, other: "SensorConfig") -> bool:
        """Whether both give the same readings, wherever the sensor is said to stand."""
        keys = "id", "format", "address", "format_settings"
        return all(getattr(self, key) == getattr(other, key) for key in keys)


def parse_sensor(table: dict[str, Any], source: str, folder: Path = Path()) -> SensorConfig:
    """`source` starts each error message; files that the table names are found from `folder`."""
    if table.get("station") is True:
        table = {"height": STATION_HEIGHT} | table
    if any(key not in table for key in ("id", "height", "format", "source")):
        # The key may only be misspelt, and then that is the better thing to say.
        _refuse_unknown(table, _every_key(), source)
    common = validate(_Common, _own(table, _Common), source)
    name = common.format.casefold()
    try:
        format_module = plugins.load("format", name)
    except ValueError as error:
        raise UserError(f"{source}: format: {error}") from None
    if not hasattr(format_module, "Decoder"):
        raise UserError(f"{source}: format: {name!r} is for files; name what the sensor sends")
    try:
        address = parse_address(common.source)
        address = _fitted(address, name, format_module)
        name = getattr(format_module, "INSTEAD", {}).get(address.scheme, name)
        format_module = plugins.load("format", name)
        transport_module = plugins.load("transport", address.scheme)
        transport_module.Transport.check(address)
    except ValueError as error:
        raise UserError(f"{source}: source: {error}") from None

    format_keys, transport_keys = format_module.Settings, transport_module.Settings
    known = {*_Common.model_fields, *format_keys.model_fields, *transport_keys.model_fields}
    _refuse_unknown(table, known, source)
    for key in sorted(address.keys):
        if key not in transport_keys.model_fields:
            raise UserError(f"{source}: source: {_unfit(key, address, transport_keys)}")
        if key in table:
            raise UserError(f"{source}: {key} is also given in source; keep one of the two")
    table = _usual(format_module, table, address.scheme) | table
    transport = validate(transport_keys, _own(table, transport_keys) | address.keys, source)
    files = {key: folder / value for key, value in transport if isinstance(value, Path)}
    return SensorConfig(
        id=common.id,
        height=common.height,
        format=name,
        unit=common.unit,
        stale_seconds=common.stale_seconds,
        station=common.station,
        address=address,
        format_settings=validate(format_keys, _own(table, format_keys), source),
        transport_settings=transport.model_copy(update=files),
    )


def _fitted(address: Address, name: str, format_module: ModuleType) -> Address:
    schemes = getattr(format_module, "SCHEMES", ())
    if address.scheme == "http" and (name == "ecowitt" or "upload" in schemes):
        # A station that posts to us speaks HTTP too, so that is what people write.
        return replace(address, scheme="upload")
    if address.scheme == "http" and not schemes:
        raise ValueError(f"format {name!r} does not work over http://; use mqtt:// or tcp://")
    if schemes and address.scheme not in schemes:
        usable = " or ".join(f"{scheme}://" for scheme in schemes)
        raise ValueError(f"format {name!r} does not work over {address.scheme}://; use {usable}")
    return address


def _usual(format_module: ModuleType, table: dict[str, Any], scheme: str) -> dict[str, Any]:
    """What the format takes for granted where the site file is silent."""
    if hasattr(format_module, "usual_keys"):
        return dict(format_module.usual_keys(table, scheme))
    return {"baud": format_module.BAUD} if hasattr(format_module, "BAUD") else {}


def _own(table: dict[str, Any], model: type[Table]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key in model.model_fields}


def _unfit(key: str, address: Address, model: type[Table]) -> str:
    remedy = suggest(key, model.model_fields) if model.model_fields else "leave it out"
    return f"{address.scheme}:// takes no {key!r}; {remedy}"


def _refuse_unknown(table: dict[str, Any], known: set[str], source: str) -> None:
    for key in table:
        if key not in known:
            raise UserError(f"{source}: unknown key {key!r}; {suggest(key, known)}")


def _every_key() -> set[str]:
    modules = (
        plugins.load(kind, name) for kind in ("format", "transport") for name in plugins.names(kind)
    )
    models = [_Common, *(module.Settings for module in modules if hasattr(module, "Settings"))]
    return {key for model in models for key in model.model_fields}
