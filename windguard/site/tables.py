"""The keys of a site file. Sensors and alerts bring their own."""

import re
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from windguard.fleet.config import FleetTable
from windguard.forecast.config import ForecastTable
from windguard.language import LANGUAGES
from windguard.limits import Exposure, parse_exposure
from windguard.limits.anchors.installed import InstalledTable
from windguard.monitor.readings import HIGHEST_POSSIBLE_SPEED
from windguard.monitor.specs import Rules
from windguard.schema import Speed, SpeedUnit, Table, suggest
from windguard.units import Unit

MOST_STRUCTURES = 500
MOST_SENSORS = 50
MOST_ALERTS = 100


def _zone(name: object) -> ZoneInfo:
    text = str(name).strip()
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        known = {zone.casefold(): zone for zone in available_timezones()}
    if found := known.get(text.casefold().replace(" ", "_")):
        return ZoneInfo(found)
    near = [zone for folded, zone in known.items() if folded.endswith(f"/{text.casefold()}")]
    hint = suggest(near[0], near[:1]) if near else "write one such as 'Europe/Amsterdam'"
    raise ValueError(f"{text!r} is not a time zone; {hint}")


def _language(name: object) -> str:
    word = str(name).strip().casefold()
    english = {"dutch": "nl", "german": "de", "french": "fr", "danish": "da"}
    names = english | {own.casefold(): code for code, own in LANGUAGES.items()}
    code = names.get(word) or re.split("[-_]", word)[0]
    if code not in LANGUAGES:
        raise ValueError(f"{name!r} is not offered; use one of: {', '.join(LANGUAGES)}")
    return code


def _measurable(speed: float) -> float:
    if not 0 < speed <= HIGHEST_POSSIBLE_SPEED:
        raise ValueError(
            f"{speed:.1f} m/s could never work as a limit; it must be above 0 and at most "
            f"{HIGHEST_POSSIBLE_SPEED:g} m/s, so check the number and its unit"
        )
    return speed


def _addressable(text: str) -> str:
    if "/" in text or text in (".", ".."):
        raise ValueError(f"{text!r} cannot be part of a web address; put such text in `name`")
    return text


def _web_address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s@#?/]+(/[^\s#?]*)?", text, re.IGNORECASE):
        raise ValueError("write the page's address as phones see it: http://windguard.local:8080/")
    return text.rstrip("/") + "/"


LimitSpeed = Annotated[Speed, AfterValidator(_measurable)]
Name = Annotated[str, Field(min_length=1, max_length=120)]


class RulesTable(Table):
    quiet_minutes: float = Field(30, gt=0)
    watch_percent: float = Field(60, ge=10, le=60)
    prepare_percent: float = Field(80, ge=10, le=80)
    forecast_lead_minutes: float = Field(60, ge=0, le=1440)
    lightning_km: float = Field(10, gt=0, le=100)
    outlook_alert_percent: float | None = Field(None, gt=0, le=100)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.watch_percent >= self.prepare_percent:
            raise ValueError("watch_percent must be under prepare_percent; lower it")
        return self

    @property
    def rules(self) -> Rules:
        return Rules(
            self.watch_percent / 100,
            self.prepare_percent / 100,
            self.quiet_minutes * 60,
            self.forecast_lead_minutes * 60,
            self.lightning_km,
        )


class PeopleTable(Table):
    monitors: Name | None = None
    evacuates: Name | None = None
    secures: Name | None = None

    def over(self, defaults: "PeopleTable") -> "PeopleTable":
        return defaults.model_copy(update=self.model_dump(exclude_none=True))


class StructureTable(Table):
    id: Annotated[Name, AfterValidator(_addressable)]
    name: Name | None = None
    book: str | None = Field(None, min_length=1)
    state: str | None = None
    gust_limit: LimitSpeed | None = None
    mean_limit: LimitSpeed | None = None
    sensors: list[str] | None = Field(None, min_length=1)
    people: PeopleTable = PeopleTable()
    anchors: InstalledTable | None = None

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if self.book is None:
            if self.gust_limit is None and self.mean_limit is None:
                raise ValueError('it has no limit; add a book, or gust_limit = "17 m/s"')
            for key in ("state", "anchors"):
                if getattr(self, key) is not None:
                    raise ValueError(f"`{key}` needs a book; add the book, or remove `{key}`")
        return self


class SiteTable(Table):
    name: Name = "WindGuard"
    terrain: Annotated[Exposure, PlainValidator(parse_exposure)]
    timezone: Annotated[ZoneInfo, PlainValidator(_zone)] = ZoneInfo("UTC")
    units: SpeedUnit = Unit.MS
    language: Annotated[str, PlainValidator(_language)] = "en"
    url: Annotated[str, AfterValidator(_web_address)] | None = None
    people: PeopleTable = PeopleTable()
    public_status: bool = True
    forecast: ForecastTable | None = None
    fleet: FleetTable | None = None
    rules: RulesTable = RulesTable()
    sensors: list[dict[str, Any]] = Field(min_length=1, max_length=MOST_SENSORS)
    lightning: list[dict[str, Any]] = Field([], max_length=MOST_SENSORS)
    structures: list[StructureTable] = Field(min_length=1, max_length=MOST_STRUCTURES)
    alerts: list[dict[str, Any]] = Field([], max_length=MOST_ALERTS)
