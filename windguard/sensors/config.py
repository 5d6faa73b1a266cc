"""A `[[sensors]]` or `[[lightning]]` table, checked by its own format and transport."""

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
_DETECTORS = ("lightning", "tempest", "ecowitt")


class _Source(Table):
    id: str = Field(min_length=1, max_length=64)
    format: str
    source: str = Field(repr=False)


class _Common(_Source):
    height: float = Field(le=300)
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
class SourceConfig:
    """All that is needed to read something. A lightning detector has no more than this."""

    id: str
    format: str
    stale_seconds: float | None
    address: Address
    format_settings: Table
    transport_settings: Table

    @property
    def source(self) -> str:
        """Safe to show: it holds no login."""
        return self.address.shown


@dataclass(frozen=True)
class SensorConfig(SourceConfig):
    height: float
    unit: Unit | None
    station: bool

    def reads_like(self, other: "SensorConfig") -> bool:
        """Whether both give the same readings, wherever the sensor is said to stand."""
        keys = "id", "format", "address", "format_settings"
        return all(getattr(self, key) == getattr(other, key) for key in keys)


def parse_sensor(table: dict[str, Any], source: str, folder: Path = Path()) -> SensorConfig:
    """`source` starts each error message; files that the table names are found from `folder`."""
    name = str(table.get("format")).strip().casefold()
    if name == "lightning":
        raise UserError(f"{source}: a lightning detector measures no wind; put it in [[lightning]]")
    if name == "metar":
        table = plugins.load("format", name).IMPLIED | table
        if table["station"] is False:
            raise UserError(f"{source}: station: an airfield is always a station; leave it out")
    if table.get("station") is True:
        table = {"height": STATION_HEIGHT} | table
    if any(key not in table for key in ("id", "height", "format", "source")):
        # The key may only be misspelt, and then that is the better thing to say.
        _refuse_unknown(table, _every_key(), source)
    common = validate(_Common, _own(table, _Common), source)
    read = vars(_parse_source(common, table, source, folder))
    own = {"height", "unit", "station", "stale_seconds"}
    return SensorConfig(**read | {key: getattr(common, key) for key in own})


def parse_detector(table: dict[str, Any], source: str, folder: Path = Path()) -> SourceConfig:
    """One `[[lightning]]` table."""
    table = {"id": "lightning", "format": "lightning"} | table
    common = validate(_Source, _own(table, _Source), source)
    if common.format.casefold() not in _DETECTORS:
        raise UserError(f'{source}: format: use "tempest" or "ecowitt", or leave it out for MQTT')
    return _parse_source(common, table, source, folder)


def _parse_source(
    common: _Source, table: dict[str, Any], source: str, folder: Path
) -> SourceConfig:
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
        address = _located(address, common.source, folder)
    except ValueError as error:
        raise UserError(f"{source}: source: {error}") from None

    format_keys, transport_keys = format_module.Settings, transport_module.Settings
    known = {*type(common).model_fields, *format_keys.model_fields, *transport_keys.model_fields}
    _refuse_unknown(table, known, source)
    for key in sorted(address.keys):
        if key not in transport_keys.model_fields:
            raise UserError(f"{source}: source: {_unfit(key, address, transport_keys)}")
        if key in table:
            raise UserError(f"{source}: {key} is also given in source; keep one of the two")
    table = _usual(format_module, table, address.scheme) | table
    transport = validate(transport_keys, _own(table, transport_keys) | address.keys, source)
    files = {key: folder / value for key, value in transport if isinstance(value, Path)}
    return SourceConfig(
        id=common.id,
        format=name,
        stale_seconds=None,
        address=address,
        format_settings=validate(format_keys, _own(table, format_keys), source),
        transport_settings=transport.model_copy(update=files),
    )


def _located(address: Address, text: str, folder: Path) -> Address:
    if address.scheme == "file":
        return replace(address, host="", path=str(folder / (address.host + address.path)))
    if address.scheme == "fetch":
        if "@" in text.split("?")[0]:
            raise ValueError("a login is not supported here; write an @ in the path as %40")
        return replace(address, keys={}, url=text)
    return address


def _fitted(address: Address, name: str, format_module: ModuleType) -> Address:
    schemes = getattr(format_module, "SCHEMES", ())
    if address.scheme == "http" and (name == "ecowitt" or "upload" in schemes):
        # A station that posts to us speaks HTTP too, so that is what people write.
        return replace(address, scheme="upload")
    if address.scheme in ("http", "https") and "https" in schemes:
        return replace(address, scheme="fetch")
    if address.scheme in ("http", "https", "fetch", "file") and not schemes:
        # A document that is read again and again would pass for live wind.
        raise ValueError(
            f"format {name!r} does not work over {address.scheme}://; use mqtt:// or tcp://"
        )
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
